"""Creek and Schrader's (1985) East Painter, and Pedersen and Hjermstad's (2015) reservoir 1."""

import numpy as np
import pytest

from tieline import ColumnPhase
from validation import grading
from validation.reservoirs import NORTH_SEA, east_painter


@pytest.fixture(scope="module")
def fitted(client):
    return east_painter(grading.fit_methane_kij(client))


@pytest.mark.parametrize("method", ["discrete", "moments"])
def test_east_painter_with_one_fitted_kij(client, fitted, method):
    column = grading.grade_east_painter(client, fitted, method=method)
    plus, methane = grading.east_painter_errors(column.plus_mole_fraction, grading.methane(column))
    assert plus.mean() < 3
    assert methane.mean() < 1


def test_the_two_methods_agree_on_east_painter(client, fitted):
    for fluid, pressure in ((fitted, grading.DEW_POINT), (east_painter(), 35e6)):
        discrete, moments = (
            grading.grade_east_painter(client, fluid, pressure, method).plus_mole_fraction
            for method in ("discrete", "moments")
        )
        assert moments == pytest.approx(discrete, abs=1e-3)


def test_north_sea_contacts(client):
    measured = NORTH_SEA["measured"]
    isothermal, thermal = (
        grading.grade_north_sea(client, measured["relative_depth_m"], each)
        for each in (False, True)
    )
    assert isothermal.gas_oil_contact_depth_m == pytest.approx(100, abs=15)
    assert isothermal.gas_oil_contact_depth_m + 15 < thermal.gas_oil_contact_depth_m < 140
    assert thermal.phase[0] == ColumnPhase.COLUMN_PHASE_GAS
    assert thermal.pressure_pa / 1e5 == pytest.approx(np.array(measured["pressure_bar"]), rel=0.01)
