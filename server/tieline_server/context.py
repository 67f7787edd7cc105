"""What a call is given besides its request."""

from dataclasses import dataclass

from tieline_engine.equilibrium.batch import Spread
from tieline_server.fluids import FluidCache


@dataclass(frozen=True)
class Context:
    fluids: FluidCache
    spread: Spread
