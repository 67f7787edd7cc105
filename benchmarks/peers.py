"""Other programs, set up to solve exactly tieline's equations."""

import ctypes
import multiprocessing
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

from tieline_engine.fluids.model import Eos, Fluid
from tieline_engine.kernels.lanes import Floats

Result = TypeVar("Result")


@contextmanager
def silenced() -> Iterator[None]:
    """Drop what native code prints, which is a line for every iteration that troubles it."""
    original, sink = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(sink, 1)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(original, 1)
        os.close(original)
        os.close(sink)


def isolated(call: Callable[[], Result]) -> Result | None:
    """Call in a forked process, because thermopack ends its own on some failures. Then None."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def run() -> None:
        os.close(2)
        with silenced(), suppress(Exception):  # which is all that it raises
            sender.send(call())

    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return None
    finally:
        child.join()


def thermopack(fluid: Fluid) -> Any:
    from thermopack.cubic import cubic

    names = ",".join(["PSEUDO"] * len(fluid.names))
    model = cubic(names, "SRK" if fluid.eos is Eos.SRK else "PR")
    acentric = fluid.acentric_factor
    if fluid.eos is Eos.PR78:
        # It has only the 1976 slope, so give it the acentric factor that yields ours.
        excess = fluid.eos.alpha_slope(acentric) - 0.37464
        acentric = (1.54226 - np.sqrt(1.54226**2 - 4 * 0.26992 * excess)) / (2 * 0.26992)
    model.init_pseudo(
        names, fluid.critical_temperature, fluid.critical_pressure, acentric, fluid.molar_mass
    )
    for i, j in zip(*np.tril_indices(len(fluid.names), -1), strict=True):
        model.set_kij(int(i) + 1, int(j) + 1, float(fluid.kij[i, j]))
    model.set_pmax(1e9)
    return model


def darts_three_phase(fluid: Fluid) -> Callable[[float, float, Floats], int]:
    """A flash that counts the phases, for a Peng-Robinson fluid whose first component is CO2."""
    from dartsflash.components import CompData
    from dartsflash.libflash import CubicEoS, CubicParams, EoSParams
    from dartsflash.mixtures import Mixture

    data = CompData([f"X{index}" for index in range(len(fluid.names))], setprops=False)
    data.Tc, data.Pc = fluid.critical_temperature, fluid.critical_pressure / 1e5
    data.ac, data.Mw, data.kij = fluid.acentric_factor, 1e3 * fluid.molar_mass, fluid.kij.ravel()
    slopes = fluid.eos.alpha_slope(fluid.acentric_factor)
    constants = CubicParams(1 + 2**0.5, 1 - 2**0.5, 0.45723552892, 0.07779607390, slopes, data)
    mixture = Mixture(data, "fluid")
    trials = [EoSParams.Yi.Wilson, 0]
    mixture.set_vl_eos(
        "VL", CubicEoS(data, constants), trial_comps=trials, rich_phase_order=[0, -1]
    )
    # Its switch to Newton's method stalls on three phases, so it stays off.
    mixture.init_ptflash(split_switch_tol=None)

    def count_phases(temperature: float, pressure: float, z: Floats) -> int:
        failed = mixture.f.evaluate(pressure / 1e5, temperature, z)
        return 0 if failed else int(np.count_nonzero(mixture.f.get_flash_results().nu))

    return count_phases
