import csv
import json

import pytest
from typer.testing import CliRunner

from tieline_cli.main import app

OIL = ("good_oil", "-t", "220F")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("cce", *OIL, "-p", "5000:500:10psia"), "Relative volume"),
        (("dl", *OIL, "-p", "2000,1000,0psig", "--cold-last-stage"), "Rs (Sm³/Sm³)"),
        (("cvd", "y8", "-t", "200F", "-p", "200:50:4bar"), "Dew point"),
        (("separator", *OIL, "--stage", "100psig@75F"), "API gravity: 4"),
        (("swelling", *OIL, "--gas", "CO2=9,N2=1", "--injected", "0:40:3%"), "Swelling factor"),
        (("swelling", *OIL, "--gas", "CO2=90%, N2=10%", "--injected", "0.1"), "201.6"),
    ],
)
def test_each_prints_a_table(run, server, arguments, expected):
    assert expected in run("experiment", *arguments, "--server", server.address).stdout


def test_csv_is_in_the_chosen_units_and_json_in_si(run, server, tmp_path):
    table, plot = tmp_path / "table.csv", tmp_path / "plot.svg"
    outputs = ("--units", "field", "--csv", table, "--plot", plot, "--json")
    arguments = ("separator", *OIL, "--stage", "100psig@75F", "--server", server.address)
    printed = json.loads(run("experiment", *arguments, *outputs).stdout)
    saturated, separator, _ = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    ratio = printed["summary"]["gas_oil_ratio"]
    assert float(saturated["Rs (scf/STB)"]) == pytest.approx(5.614583 * ratio)
    assert saturated["GOR (scf/STB)"] == ""
    assert float(separator["Temperature (°F)"]) == pytest.approx(75)
    assert "Separator test" in plot.read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cce", *OIL, "-p", "50:200:4bar"), "each pressure below the last"),
        (("separator", *OIL, "--stage", "100psig"), "100psig@75F"),
        (("swelling", *OIL, "--gas", "C1,C2", "--injected", "0.1"), "C1=80,C2=20"),
        (("swelling", *OIL, "--gas", "C1", "--injected", "half"), "0.2 or 20%"),
    ],
)
def test_errors_are_plain(run, server, arguments, message):
    result = run("experiment", *arguments, "--server", server.address)
    assert result.exit_code != 0
    assert message in result.stderr


def test_a_table_prints_in_a_windows_code_page(server):
    arguments = ["experiment", "cce", *OIL, "-p", "100bar", "--server", server.address]
    result = CliRunner(charset="cp1252").invoke(app, arguments, catch_exceptions=False)
    assert "Oil density (kg/m³)" in result.stdout
