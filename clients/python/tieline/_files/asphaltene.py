"""A table of measured precipitate, and a calibration as TOML with a format version."""

import tomllib
from pathlib import Path

import tomli_w

from tieline._files import units
from tieline._files.fluids import reporting
from tieline._files.headings import times
from tieline._files.lab_quantities import PRESSURE, Dimension, Quantity
from tieline._files.lab_table import read_rows
from tieline._files.study import table_cells
from tieline._files.tables import as_table, fill_message
from tieline._files.text import decode, read_bytes, write_text
from tieline._files.toml_fluid import take_version
from tieline.v1.asphaltene_pb2 import AsphalteneCalibration, AsphalteneMeasurement

FORMAT_VERSION = 1

_BASES = ("", "wt", "weight", "mass")
_BY_MASS = Dimension(
    times(1, *(f"{basis}fraction" for basis in _BASES), "kgkg", "gg")
    | times("0.01", *(basis + sign for basis in _BASES for sign in ("%", "percent", "pct")))
    | times("0.01", "%wt", "%ww", "%mass", "%weight")
    | times("1e-6", "ppm", "ppmw", "mgkg"),
    "wt%, mass fraction or ppm, of the live oil",
)
_AMOUNT = "precipitated_mass_fraction"
_QUANTITIES = (
    Quantity("pressure_pa", r"pressure|press?|p", PRESSURE),
    Quantity(_AMOUNT, r"asphaltenes?|precipitat(ed?|ion)|solids?|amount|w", _BY_MASS),
)


def read_measurements(path: Path, sheet: str = "") -> list[AsphalteneMeasurement]:
    """From CSV or Excel. Whatever is ignored is a FileWarning."""
    data = read_bytes(path)
    with reporting(path) as notes:
        cells = table_cells(data, sheet)
        rows = read_rows(cells, "pressure_pa", units.ATMOSPHERE, notes, _QUANTITIES)
        measured = [AsphalteneMeasurement(**row) for row in rows if _AMOUNT in row]
        if not measured:
            raise ValueError("got no amounts, expected a column such as 'Precipitate (wt%)'.")
        if len(measured) < len(rows):
            notes.append(f"ignored {len(rows) - len(measured)} of the rows, which have no amount.")
        return measured


def read_calibration(path: Path) -> AsphalteneCalibration:
    data = read_bytes(path)
    with reporting(path):
        table = tomllib.loads(decode(data))
        take_version(table, FORMAT_VERSION)
        calibration = AsphalteneCalibration()
        fill_message(calibration, table)
        return calibration


def write_calibration(calibration: AsphalteneCalibration, path: Path) -> None:
    write_text(path, tomli_w.dumps({"format_version": FORMAT_VERSION, **as_table(calibration)}))
