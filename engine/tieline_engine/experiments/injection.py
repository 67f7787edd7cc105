"""An injection gas, in the components of the fluid that it goes into."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieline_engine.errors import InputError, require_range
from tieline_engine.fluids.characterize import characterize, explicit_components
from tieline_engine.fluids.description import MAX_COMPONENTS, Component, Description
from tieline_engine.fluids.model import Fluid
from tieline_engine.fluids.names import Identity, Kind, identify
from tieline_engine.fluids.options import Options
from tieline_engine.kernels.lanes import Floats

_FIELD = "injection_gas"


def admit_gas(
    fluid: Fluid, description: Description, gas: Sequence[Component]
) -> tuple[Fluid, Floats]:
    """The fluid with all of the gas's components, and the gas's mole fractions in them.

    `fluid` is what `description` characterizes to. Its own constants and kij stay as they are.
    """
    _check(gas)
    present = {_identity(name) for name in fluid.names}
    foreign = []
    for index, component in enumerate(gas):
        if _identity(component.name) not in present:
            _check_foreign(component, index)
            foreign.append(replace(component, amount=0.0))
        elif component != Component(component.name, component.amount):
            raise InputError(
                f"{_FIELD}[{index}]",
                f"got constants for {component.name!r}, which the fluid already has; expected only "
                "a name and an amount.",
            )
    if foreign:
        fluid = _extended(fluid, description, foreign)
    moles = np.zeros(len(fluid.names))
    for component in gas:
        moles[_column(fluid, component.name)] = component.amount
    return fluid, moles / moles.sum()


def _column(fluid: Fluid, name: str) -> int:
    if name in fluid.names:
        return fluid.names.index(name)
    return [_identity(each) for each in fluid.names].index(_identity(name))


def _identity(name: str) -> Identity | str:
    """The same for all the names of one compound, such as C1 and methane."""
    identity = identify(name)
    return identity if identity.kind in (Kind.COMPOUND, Kind.CUT) else name


def _check(gas: Sequence[Component]) -> None:
    if not 1 <= len(gas) <= MAX_COMPONENTS:
        raise InputError(_FIELD, f"got {len(gas)} components, expected 1 to {MAX_COMPONENTS}.")
    earlier = set()
    for index, component in enumerate(gas):
        require_range(f"{_FIELD}[{index}].amount", component.amount, 0, 1e100)
        if _identity(component.name) in earlier:
            raise InputError(
                f"{_FIELD}[{index}].name",
                f"got {component.name[:100]!r} a second time, expected distinct components.",
            )
        earlier.add(_identity(component.name))
    if not any(component.amount for component in gas):
        raise InputError(_FIELD, "got no amount above 0, expected at least one.")


def _check_foreign(component: Component, index: int) -> None:
    """Characterized alone, a component's faults are reported under its place in the gas."""
    try:
        alone = characterize(Description((replace(component, amount=1.0),)))
    except InputError as error:
        field = error.field.removeprefix("components").removeprefix("[0]")
        raise InputError(f"{_FIELD}[{index}]{field}", error.problem) from None
    if len(alone.names) > 1:
        raise InputError(
            f"{_FIELD}[{index}].name",
            f"got the plus fraction {component.name!r}, expected a compound or a cut such as C7.",
        )


def _extended(fluid: Fluid, description: Description, foreign: Sequence[Component]) -> Fluid:
    """Built from the explicit fluid, so that the newcomers can't change its split or its lumps."""
    options = description.options
    both = Description(
        (*explicit_components(fluid), *foreign),
        fluid.eos,
        lbc_coefficients=description.lbc_coefficients,
        options=Options(kij_correlation=options.kij_correlation, kij_exponent=options.kij_exponent),
    )
    try:
        merged = characterize(both)
    except InputError as error:
        raise InputError(_FIELD, f"together with the fluid's components, {error.problem}") from None
    n = len(fluid.names)
    kij = merged.kij.copy()
    kij[:n, :n] = fluid.kij
    added = merged.names[n:]
    warnings = [each for each in merged.warnings if any(name in each for name in added)]
    if description.kij:
        warnings.append(
            f"The fluid's kij don't cover {', '.join(added)}, so defaults are used. To set them, "
            "list the injected components in the fluid with an amount of 0."
        )
    return replace(merged, kij=kij, warnings=(*fluid.warnings, *warnings))
