"""What a call is given besides its request."""

from collections.abc import Callable
from dataclasses import dataclass

from tieline_engine.equilibrium.batch import Spread
from tieline_server.fluids import FluidCache


@dataclass(frozen=True)
class Context:
    fluids: FluidCache
    spread: Spread
    # Raises once nobody awaits the answer. Long calculations call it often, from any thread.
    check_cancelled: Callable[[], None]
