"""One component of a fluid while that is being characterized."""

from typing import NamedTuple

from tieline_engine.fluids.constants import Constants
from tieline_engine.fluids.names import Identity, Kind

LIGHTEST_HEPTANE = 0.089  # kg/mol


class Member(NamedTuple):
    name: str
    identity: Identity
    constants: Constants
    moles: float
    # The components of the description that it came from, with the fraction of its moles from each.
    sources: dict[int, float]

    @property
    def is_heavy(self) -> bool:
        """Whether it is a hydrocarbon from C7 up."""
        if self.identity.kind in (Kind.COMPOUND, Kind.CUT):
            return self.identity.carbon_number >= 7
        return self.constants.molar_mass_kg_per_mol >= LIGHTEST_HEPTANE

    @property
    def from_plus_fraction(self) -> bool:
        return self.identity.kind in (Kind.PLUS, Kind.PSEUDOCOMPONENT)


def part_names(carbon_number: int, count: int) -> list[str]:
    """For the parts of a plus fraction. They fit Eclipse's eight characters."""
    whole = f"C{carbon_number}+"
    return [whole] if count == 1 else [f"{whole}_{part + 1}" for part in range(count)]
