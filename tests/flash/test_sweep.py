"""A little of `python -m validation.sweep`."""

from validation.sweep import outcomes


def test_an_azeotrope_is_not_missed(client):
    faults = [(way, what) for way, what, where in outcomes(client, seed=44) if where.any()]
    assert {what for _, what in faults} == {"flashes"}, faults


def test_three_slots_find_the_better_of_two_splits_into_liquids(client):
    """Two slots stop at the other in one of this fluid's states, as docs/flash.md warns."""
    faults = [(way, what) for way, what, where in outcomes(client, seed=145) if where.any()]
    assert {what for way, what in faults if way in ("three slots", "sample")} == {"flashes"}
