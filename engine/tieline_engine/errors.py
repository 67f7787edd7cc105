"""Faults in what a caller gave, and calculations that have no answer."""

import math
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A fault in one field, named as in the request."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"{field}: {problem}")
        self.field = field
        self.problem = problem


class CalculationError(RuntimeError):
    """The input is valid, but the calculation can't be completed."""


@contextmanager
def faults_within(parent: str) -> Iterator[None]:
    """Name the faults in the block as fields of `parent`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{parent}.{error.field}", error.problem) from None


def require_range(
    field: str, value: float, lowest: float, highest: float, unit: str = "", hint: str = ""
) -> None:
    """Refuse a value outside the range. The hint is added where the value is finite."""
    if not lowest <= value <= highest:
        expected = f"{lowest:g} to {highest:g} {unit}".rstrip()
        advice = f" {hint}" if hint and math.isfinite(value) else ""
        raise InputError(field, f"got {value:g}, expected {expected}.{advice}")
