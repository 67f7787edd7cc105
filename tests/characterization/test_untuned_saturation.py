"""Coats and Smart's (1986) gas 5, oil 1 and oil 2, and Good Oil No. 4 (Whitson and Brulé, 2000)."""

import numpy as np
import pytest

from tests.characterization.samples import laboratory_fluid
from tieline import load_fluid

NAMES = ("CO2", "N2", "C1", "C2", "C3", "C4", "C5", "C6", "C7+")
GAS_5 = (2.17, 0.34, 70.64, 10.76, 4.94, 3.02, 1.35, 0.9, (5.88, 153, 0.81))
OIL_1 = (0.44, 0.45, 35.05, 4.64, 2.46, 1.66, 1.6, 5.46, (48.24, 225, 0.9))
OIL_2 = (0.9, 0.3, 53.47, 11.46, 8.79, 4.56, 2.09, 1.51, (16.92, 173, 0.8364))
FAHRENHEIT = np.array([267, 180, 176, 220])
PSIG = np.array([4842, 2520, 4460, 2620])


@pytest.mark.parametrize("eos", ["EOS_PR78", "EOS_SRK"])
def test_the_defaults_are_within_five_percent_on_average(client, eos):
    fluids = [
        laboratory_fluid(dict(zip(NAMES, rows, strict=True))) for rows in (GAS_5, OIL_1, OIL_2)
    ]
    pressures = []
    for fluid, fahrenheit in zip([*fluids, load_fluid("good_oil")], FAHRENHEIT, strict=True):
        fluid.eos = eos
        pressures.append(client.saturation_pressure(fluid, (fahrenheit + 459.67) / 1.8).pressure_pa)
    assert np.abs(pressures / ((PSIG + 14.696) * 6894.757) - 1).mean() < 0.05
