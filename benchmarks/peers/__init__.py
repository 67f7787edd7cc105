"""Other programs, set up to solve exactly tieline's equations. Each loads only when it is used."""

from benchmarks.peers._containment import isolated, silenced
from benchmarks.peers._darts import darts_three_phase, darts_two_phase
from benchmarks.peers._neqsim import neqsim_two_phase
from benchmarks.peers._thermopack import thermopack, thermopack_phase_counts
from benchmarks.peers._translation import PeerFlash

__all__ = [
    "PeerFlash",
    "darts_three_phase",
    "darts_two_phase",
    "isolated",
    "neqsim_two_phase",
    "silenced",
    "thermopack",
    "thermopack_phase_counts",
]
