import csv
import json

import pytest

from tests.characterization.samples import OIL, laboratory_fluid
from tieline import load_fluid, save_fluid


@pytest.fixture
def characterize(run, server, tmp_path):
    """Run the command on an oil whose file asks for three pseudocomponents."""
    save_fluid(laboratory_fluid(OIL, pseudocomponent_count=3), tmp_path / "oil.toml")
    return lambda *more: run(
        "characterize", tmp_path / "oil.toml", "--server", server.address, *more
    )


def test_the_table_and_the_files(characterize, client, tmp_path):
    saved, table, plot = (tmp_path / name for name in ("out.toml", "out.csv", "out.svg"))
    result = characterize("--units", "field", "--output", saved, "--csv", table, "--plot", plot)
    assert "C7+_3" in result.stdout
    assert "Pc (psia)" in result.stdout
    assert load_fluid(saved) == client.characterize(load_fluid(tmp_path / "oil.toml")).fluid
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[-1]["Molar mass (g/mol)"]) == pytest.approx(2.5 * 218)
    assert float(rows[-1]["kij with CO2"]) == 0.115
    assert "Acentric factor" in plot.read_text(encoding="utf-8")


def test_flags_override_the_file(characterize):
    flags = "--eos srk --split cuts --pseudocomponents 9 --lumps 4 --shape 0.8 --origin 92 --json"
    more = "--gravity jacoby --critical riazi-daubert --kij katz-firoozabadi"
    printed = json.loads(characterize(*flags.split(), *more.split()).stdout)
    assert printed["fluid"]["eos"] == "EOS_SRK"
    assert printed["fluid"]["components"][-1]["name"] == "C7+_4"
    assert printed["plus_distribution"] == {"shape": 0.8, "origin_kg_per_mol": 0.092}


def test_a_refusal_is_plain(characterize):
    result = characterize("--origin", "300")
    assert result.exit_code == 1
    assert "too light" in result.stderr


@pytest.mark.parametrize("option", ["--output", "--csv"])
def test_the_laboratory_composition_is_not_overwritten(characterize, tmp_path, option):
    before = (tmp_path / "oil.toml").read_bytes()
    assert "would overwrite the input" in characterize(option, tmp_path / "oil.toml").stderr
    assert (tmp_path / "oil.toml").read_bytes() == before
