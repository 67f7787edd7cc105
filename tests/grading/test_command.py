import csv
import json

import numpy as np
import pytest
import typer

from tests.grading.columns import BLACK_OIL
from tieline import FileError, save_zmfvd
from tieline_cli import units

SAMPLE = ("grade", "good_oil", "-t", "377.6K", "-p", "190bar", "--at", "0m")


def read_zmfvd(path, components):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("--")]
    assert (lines[0], lines[-1]) == ("ZMFVD", "/")
    assert max(map(len, lines)) < 132
    return np.array(" ".join(lines[1:-1]).split(), float).reshape(-1, 1 + components)


def test_table_csv_and_plot(run, client, tmp_path):
    files = "--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"
    result = run(*SAMPLE, "-d", "-200:200:5m", "--gradient", "25C/km", *files)
    expected = BLACK_OIL.grade(client, np.linspace(-200, 200, 5), 0.025)
    assert f"contact at {expected.gas_oil_contact_depth_m:.6g} m" in result.stdout
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["Phase"] for row in rows] == ["gas", "gas", "oil", "oil", "oil"]
    assert [float(row["C1 (mol %)"]) for row in rows] == pytest.approx(
        100 * expected.composition[:, expected.component_names.index("C1")]
    )
    assert "Gas-oil contact" in (tmp_path / "out.svg").read_text()


def test_zmfvd_rises_in_feet_and_keeps_the_contact_sharp(run, client, tmp_path):
    run(*SAMPLE, "-d", "500,-500,0,500ft", "--units", "field", "--zmfvd", tmp_path / "z.inc")
    table = read_zmfvd(tmp_path / "z.inc", 15)
    expected = BLACK_OIL.grade(client, 0.3048 * table[:, 0])
    contact = expected.gas_oil_contact_depth_m / 0.3048
    assert table[:, 0] == pytest.approx([-500, contact, contact, 0, 500], abs=0.04)
    assert table[:, 1:] == pytest.approx(expected.composition, abs=1e-8)
    assert table[:, 1:].sum(1) == pytest.approx(1, abs=1e-11)


def test_zmfvd_refuses_a_gap(client, tmp_path):
    with pytest.raises(FileError, match="no answer at 1e\\+06 m"):
        save_zmfvd(BLACK_OIL.grade(client, [0, 1e6]), tmp_path / "z.inc")


def test_json_with_a_bad_depth(run):
    result = run(*SAMPLE, "-d", "10m", "-d", "99km", "--method", "moments", "--json")
    printed = json.loads(result.stdout)
    assert printed["status"] == ["CELL_STATUS_OK", "CELL_STATUS_INVALID_DEPTH"]
    assert printed["plus_gamma_shape"][0] > 0
    assert "no answer at 99000 m" in result.stderr


@pytest.mark.parametrize("text", ["0.025K/m", "25 °C/km", "2.5C/100m", "1.3716F/100ft"])
def test_gradients(text):
    assert units.temperature_gradient(text) == pytest.approx(0.025)


@pytest.mark.parametrize("text", ["0.025", "25C", "3bar/m", "1K/0m"])
def test_a_gradient_needs_its_unit(text):
    with pytest.raises(typer.BadParameter, match="expected"):
        units.temperature_gradient(text)
