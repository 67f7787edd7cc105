"""A little of `python -m validation.sweep`: fluids in which a phase is easy to miss."""

import pytest

from validation.sweep.flash import outcomes


@pytest.mark.parametrize("seed", [44, 145], ids=["azeotrope", "two ways to split two liquids"])
def test_nothing_goes_wrong(client, seed):
    faults = [(way, what) for way, what, where in outcomes(client, seed) if where.any()]
    assert {what for _, what in faults} == {"flashes"}, faults
