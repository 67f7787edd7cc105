import pytest

from tests.files.reading import FOUR_COMPONENTS, ROOT
from tieline import load_fluid

GOOD_OIL = ROOT / "examples/good_oil.csv"


def test_toml_keeps_the_fluid_as_it_is(run, tmp_path):
    assert "11 components" in run("convert", GOOD_OIL, tmp_path / "oil.toml").stdout
    assert load_fluid(tmp_path / "oil.toml") == load_fluid("good_oil")


def test_eclipse_gets_the_characterized_fluid(run, server, client, tmp_path):
    output = tmp_path / "oil.e300"
    run("convert", GOOD_OIL, output, "--units", "FIELD", "--server", server.address)
    assert "FIELD" in output.read_text()
    before, after = (
        client.saturation_pressure(load_fluid(source), 377.6).pressure_pa
        for source in (GOOD_OIL, output)
    )
    assert after == pytest.approx(before, rel=1e-9)


def test_ignored_keywords_are_shown(run, tmp_path):
    (tmp_path / "pvt.inc").write_text(FOUR_COMPONENTS + "RTEMP\n90 /\n")
    result = run("convert", tmp_path / "pvt.inc", tmp_path / "pvt.toml")
    assert "ignored keywords: RTEMP." in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("oil.xlsx",), "can't write .xlsx"),
        (("oil.toml", "--units", "field"), "always in SI"),
        (("oil.toml", "--sheet", "Oil"), "sheet doesn't apply"),
        (("pvt.inc",), "would overwrite the input"),
    ],
)
def test_errors_are_plain(run, tmp_path, arguments, message):
    (tmp_path / "pvt.inc").write_text(FOUR_COMPONENTS)
    result = run("convert", tmp_path / "pvt.inc", tmp_path / arguments[0], *arguments[1:])
    assert result.exit_code == 1
    assert message in result.stderr
