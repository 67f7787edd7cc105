import csv
import json
from pathlib import Path

import openpyxl
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
MEASURED = ("-m", EXAMPLES / "asphaltene_precipitate.csv")


@pytest.fixture
def asphaltene(run, server):
    oil = (EXAMPLES / "asphaltene_oil.csv", "-t", "126.66C", "--server", server.address)
    return lambda *arguments: run("asphaltene", *oil, *arguments)


def test_report_csv_and_plot(asphaltene, tmp_path):
    table, plot = tmp_path / "curve.csv", tmp_path / "curve.svg"
    gas = ("--gas", "C1=9,CO2=1", "--injected", "20%")
    result = asphaltene(*MEASURED, *gas, "--onset", "600bar@70C", "--csv", table, "--plot", plot)
    for words in ("Upper onset (bar)", "Measured (wt%)", "With 20 mol% gas", "Onset envelope"):
        assert words in result.stdout
    assert "extrapolation" in result.stderr
    rows = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    amounts = [float(row["Precipitate (wt%)"]) for row in rows]
    assert amounts[0] == 0
    assert max(amounts) == pytest.approx(0.37, abs=0.02)
    assert "Measured" in plot.read_text("utf-8")


@pytest.mark.parametrize("model", ["pure-solid", "jamshidnezhad"])
def test_a_saved_calibration_gives_the_same_answer(asphaltene, tmp_path, model):
    saved, shown = tmp_path / "calibration.toml", ("-p", "100,200,300bar", "--json")
    first = json.loads(asphaltene(*MEASURED, "--model", model, "-o", saved, *shown).stdout)
    assert saved.read_text("utf-8").startswith("format_version = 1")
    assert "bubble_point_pa = " in saved.read_text("utf-8")
    assert first["pressure_pa"] == [1e7, 2e7, 3e7]
    del first["calculated"]
    assert json.loads(asphaltene("--calibration", saved, *shown).stdout) == first


def test_a_calibration_file_of_the_first_format_still_loads(asphaltene):
    saved = Path(__file__).with_name("calibration_format_1.toml")
    found = json.loads(asphaltene("--calibration", saved, "--json").stdout)
    assert found["upper_onset_pressure_pa"] == pytest.approx(51.467e6, rel=1e-4)


def measured_amount(asphaltene, table):
    """The one amount in a table, at 300 bar, which the model then reproduces."""
    found = json.loads(asphaltene("-m", table, "-p", "300bar", "--json").stdout)
    return found["precipitated_mass_fraction"][0]


@pytest.mark.parametrize(
    "text",
    [
        "pressure_pa,precipitated_mass_fraction\n3e7,0.0035",
        "Well 7\nP [MPa];Asphaltenes [% wt]\n30,0;0,35\n20,0;n/a",
        "Precipitate\tPressure\nppm\tbarg\n3500\t298.98675",
        "Pressure (bar),Amount\n300,0.35%",
    ],
)
def test_tables_as_laboratories_write_them(asphaltene, tmp_path, text):
    (table := tmp_path / "table.csv").write_text(text, "utf-8")
    assert measured_amount(asphaltene, table) == pytest.approx(0.0035)


def test_a_workbook(asphaltene, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Pressure (bar)", "Asphaltene precipitated (wt%)"])
    book.active.append([300, 0.35])
    book.save(table := tmp_path / "table.xlsx")
    assert measured_amount(asphaltene, table) == pytest.approx(0.0035)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Pressure (bar),Precipitate\n300,0.35", "end in a unit"),
        ("Pressure (bar),Precipitate (wt% of STO)\n300,0.35", "of the live oil"),
        ("Pressure (bar),Density (g/cm3)\n300,0.7", "no amounts"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(asphaltene, tmp_path, text, words):
    (table := tmp_path / "table.csv").write_text(text, "utf-8")
    result = asphaltene("-m", table)
    assert result.exit_code == 1
    assert words in result.stderr


def test_with_nothing_measured_it_says_what_is_needed(asphaltene):
    result = asphaltene()
    assert result.exit_code == 2
    assert "--measurements" in result.stderr


def test_an_input_is_never_overwritten(asphaltene, tmp_path):
    (table := tmp_path / "table.csv").write_text(text := "P (bar),w (%)\n300,0.35", "utf-8")
    assert "overwrite" in asphaltene("-m", table, "--csv", table).stderr
    assert table.read_text("utf-8") == text
