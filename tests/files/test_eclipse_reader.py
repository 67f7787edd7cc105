import re

import pytest

from tests.files.reading import FOUR_COMPONENTS as CLEAN
from tests.files.reading import load_text
from tieline import FileError
from tieline.v1.fluid_pb2 import EOS_PR76, EOS_PR78, EOS_SRK

TRIANGLE = "BIC\n0.01\n0.02 0.03\n0.04 0.05 0.06 /\n"
ZI = "ZI\n0.5 0.1 0.15 0.25 /\n"
FIELD = CLEAN.replace("METRIC\n", "").replace("45.99 42.48 27.4 9.5", "667 616 397 138")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: load_text(tmp_path / "fluid.txt", text, **options)


def test_metric(read):
    fluid, warnings = read(CLEAN)
    values = [value for _, value in fluid.components[0].ListFields()]
    assert values == ["C1", 0.5, 0.016043, 190.56, 4599000, 0.011, 9.86e-5]
    assert (fluid.eos, warnings) == (EOS_PR76, "")


@pytest.mark.parametrize(
    ("line", "units"), [("FIELD\n", None), ("FILEUNIT\n'FIELD' /\n", None), ("", "field")]
)
def test_field(read, line, units):
    methane = read(line + FIELD + "TBOIL\n201.6 3* /", units=units)[0].components[0]
    assert methane.critical_temperature_k == pytest.approx(190.56 / 1.8)
    assert methane.critical_pressure_pa == pytest.approx(667 * 6894.757293)
    assert methane.critical_volume_m3_per_mol == pytest.approx(0.0986 * 6.242796e-5)
    assert methane.boiling_point_k == pytest.approx(112)


@pytest.mark.parametrize(
    "record",
    [
        TRIANGLE,
        "BIC\n0.01 0.02 0.03 0.04 0.05 0.06 /\n",
        "BIC 0.01 0.02 0.03 0.04 0.05 0.06/\n",
        "BIC\n0.01 0.02 -- a / 7\n\n0.03 0.04 0.05\n0.06\n/ 0.07\n",
    ],
)
def test_bic_in_any_wrapping(read, record):
    fluid, _ = read(CLEAN.replace(TRIANGLE, record))
    assert fluid.kij == [k / 100 for k in (0, 1, 2, 4, 1, 0, 3, 5, 2, 3, 0, 6, 4, 5, 6, 0)]
    assert fluid.components[3].amount == 0.25


def test_no_bic_means_zeros(read):
    assert read(CLEAN.replace(TRIANGLE, ""))[0].kij == [0] * 16


@pytest.mark.parametrize(
    ("record", "eos"), [("PR /\nPRCORR", EOS_PR78), ("'SRK' /\nPRCORR", EOS_SRK), ("/", EOS_PR76)]
)
def test_equations(read, record, eos):
    assert read(CLEAN.replace("PR /", record))[0].eos == eos


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("190.56", "1.9056D+02"),
        ("C1 C3", "'C1  ' \"C3\""),
        ("TCRIT", "tcrit -- in K"),
        ("9.5 /", "9.5 /\n/"),
        (ZI, "ZMFVD\n1000 0.5 0.1 0.15 0.25\n2000 0.50 0.1 0.15 0.25 /"),
        (ZI, ZI + "SKIP\nZI\n4*0.25 /\nENDSKIP\nEND\nFIELD\n"),
    ],
)
def test_the_same_fluid(read, old, new):
    assert read(CLEAN.replace(old, new)) == read(CLEAN)


def test_repeats_and_defaults(read):
    fluid, warnings = read(
        CLEAN + "OMEGAA\n2* 2*0.46 /\nSSHIFT\n3*-0.1 0 /\nLBCCOEF\n1* 0.03 /\nZCRITVIS\n0.29 3* /"
    )
    methane, _, _, heavy = fluid.components
    assert not methane.HasField("omega_a")
    assert (heavy.omega_a, methane.volume_shift) == (0.46, -0.1)
    assert fluid.lbc_coefficients == [0.1023, 0.03, 0.058533, -0.040758, 0.0093324]
    assert methane.critical_volume_m3_per_mol == pytest.approx(9.991e-5, rel=1e-4)
    assert (heavy.critical_volume_m3_per_mol, warnings) == (0.0015, "")


def test_a_whole_deck(read, tmp_path):
    (tmp_path / "include").mkdir()
    (tmp_path / "include/pvt.inc").write_text(CLEAN)
    fluid, warnings = read(
        "RUNSPEC =====\nTITLE\nField study\nGRID\nINCLUDE\n'absent.grdecl' /\n"
        "PORO\n999999999999*0.3 /\nPROPS\nRPTPROPS\nTCRIT PCRIT /\n"
        "INCLUDE\n'include\\pvt.inc' /\nRTEMP\n90 /\nSCHEDULE\nGCONPROD\nFIELD ORAT /\n/\n"
    )
    assert fluid == read(CLEAN)[0]
    assert warnings.endswith("ignored keywords: TITLE, INCLUDE, PORO, RPTPROPS, RTEMP.")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("METRIC", "", "METRIC is assumed"),
        (ZI, "", "every amount is zero"),
        ("0.25 /", "0.35 /", "ZI totals 1.1"),
        (ZI, ZI + "ZI\n4*0.25 /", "ZI at line 25 replaces the one at line 23"),
    ],
)
def test_assumptions_are_stated(read, old, new, warning):
    assert warning in read(CLEAN.replace(old, new))[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIELD, "the highest PCRIT, 667, is implausible in METRIC"),
        (CLEAN.replace("METRIC", "FIELD"), "implausible in FIELD"),
        (CLEAN + "FILEUNIT\nFIELD /", "METRIC at line 2 but FIELD at line 25"),
        (CLEAN.replace("PR /", "ZJ /"), "line 5: got EOS 'ZJ', expected PR or SRK"),
        (CLEAN.replace("PR /", "PR /\nSRK /"), "several equation-of-state regions"),
        (CLEAN.replace("820 /", "820 /\n4*500 /"), "line 13: TCRIT has a second record"),
        (CLEAN.replace("820 /", "820"), "line 11: the data of TCRIT don't end"),
        (CLEAN.replace("820", "1*"), "TCRIT of HEAVY is a default"),
        (CLEAN.replace("190.56", "190,56"), "line 12: got '190,56' in TCRIT"),
        (CLEAN.replace("0.06 /", "/"), "BIC has 5 values, expected 6"),
        (CLEAN.replace("0.06", "9999999999*0"), "more values than any fluid has"),
        (CLEAN.replace("HEAVY", "HEAVY END"), "CNAMES has 5 names"),
        (CLEAN.replace("ACF", "OMEGA"), "found no ACF"),
        (CLEAN.replace(ZI, "ZMFVD\n1 4*0.25\n2 1 3*0 /"), "several compositions"),
        (CLEAN + "INCLUDE\nabsent.inc /", "INCLUDE 'absent.inc' is not a file"),
        (CLEAN + "INCLUDE\nfluid.txt /", "Is there a cycle?"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_located(read, text, message):
    with pytest.raises(FileError, match=re.escape(message)):
        read(text)
