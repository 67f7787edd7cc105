"""Build the C++, C and Fortran clients, and run their drivers.

Each `flash_LANGUAGE ADDRESS FLUID STEP...` flashes one grid through the steps, with options from
DRIVER_* variables. A step is a folder of raw arrays: it reads each in.FIELD, and overwrites each
out.FIELD. It prints the components' names, each step's time and the warnings. If it fails, it
prints the message, and exits with the C interface's code.
"""

import os
import re
import socket
import subprocess
from contextlib import contextmanager
from dataclasses import fields
from enum import IntEnum
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np

from tieline import FlashResult, save_fluid

ROOT = Path(__file__).parents[2]
BUILD = ROOT / "build" / "native"
PREFIX = BUILD / "installed"
SPE5_FILE = ROOT / "clients/python/tieline/_bundled/spe5.toml"
RUN_LIMIT_S = 300
_BUILD_LIMIT_S = 1800
# Not one of the C interface's codes.
_SANITIZERS = {"ASAN_OPTIONS": "exitcode=99:detect_leaks=1", "UBSAN_OPTIONS": "exitcode=99"}


class Code(IntEnum):
    OK = 0
    INVALID_REQUEST = 1
    FILE_ERROR = 2
    UNAVAILABLE = 3
    BUSY = 4
    DEADLINE_EXCEEDED = 5
    UNAUTHENTICATED = 6
    INTERNAL_ERROR = 8


class DriverError(Exception):
    def __init__(self, code, message):
        super().__init__(f"exit code {code}: {message}")
        self.code = code


def output_of(*command, limit_s=RUN_LIMIT_S, **variables):
    done = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        timeout=limit_s,
        env={**os.environ, **_SANITIZERS, **variables},
        check=False,
    )
    if done.returncode:
        raise DriverError(done.returncode, done.stdout + done.stderr)
    return done.stdout


def build_project(source, folder, *settings):
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", "2")
    output_of("cmake", "-S", source, "-B", folder, "-G", "Ninja", *settings)
    output_of("cmake", "--build", folder, "--parallel", jobs, limit_s=_BUILD_LIMIT_S)


@cache
def installed():
    """The prefix of the package, built with warnings as errors."""
    settings = "-DCMAKE_COMPILE_WARNING_AS_ERROR=ON", "-DCMAKE_INSTALL_LIBDIR=lib"
    build_project(ROOT / "clients/cpp", BUILD / "library", *settings)
    output_of("cmake", "--install", BUILD / "library", "--prefix", PREFIX)
    return PREFIX


@cache
def drivers():
    """The folder of the driver programs."""
    source = Path(__file__).with_name("native_drivers")
    build_project(source, BUILD / "drivers", f"-DCMAKE_PREFIX_PATH={installed()}")
    return BUILD / "drivers"


def arrays_of(result):
    """What the native clients can return of a FlashResult. They keep the warm starts."""
    values = {field.name: getattr(result, field.name) for field in fields(FlashResult)}
    del values["warm_start"]
    return {name: array for name, array in values.items() if isinstance(array, np.ndarray)}


def flash(language, address, fluid, steps, **options):
    """Each step is a dict of inputs, and a dict of arrays shaped like the outputs that it wants."""
    program = drivers() / f"flash_{language}"
    with TemporaryDirectory() as scratch:
        if not isinstance(fluid, Path):
            save_fluid(fluid, fluid := Path(scratch, "fluid.toml"))
        folders = [Path(scratch, str(index)) for index in range(len(steps))]
        for folder, (inputs, outputs) in zip(folders, steps, strict=True):
            folder.mkdir()
            for name, values in inputs.items():
                np.asarray(values, float).tofile(folder / f"in.{name}")
            for name, like in outputs.items():
                np.full_like(like, -1).tofile(folder / f"out.{name}")
        variables = {f"DRIVER_{name.upper()}": str(value) for name, value in options.items()}
        lines = output_of(program, address, fluid, *folders, **variables).splitlines()
        results = [
            {
                name: np.fromfile(folder / f"out.{name}", like.dtype).reshape(like.shape)
                for name, like in outputs.items()
            }
            for folder, (_, outputs) in zip(folders, steps, strict=True)
        ]
    return SimpleNamespace(
        results=results,
        names=tuple(line[5:] for line in lines if line.startswith("name ")),
        seconds=[float(line[8:]) for line in lines if line.startswith("seconds ")],
        warnings=tuple(
            line for line in lines if line and not line.startswith(("name ", "seconds "))
        ),
    )


def assert_flashes_alike(language, address, fluid, steps, **options):
    """The driver must reproduce each step's outputs to the last bit."""
    run = flash(language, address, fluid, steps, **options)
    for result, (_, expected) in zip(run.results, steps, strict=True):
        for name, values in expected.items():
            np.testing.assert_array_equal(result[name], values, err_msg=name)
    return run


@contextmanager
def fails(code, pattern):
    """The driver must exit with this code and message."""
    try:
        yield
    except DriverError as error:
        if error.code != code or not re.search(pattern, str(error)):
            raise AssertionError(f"expected {code!r} and {pattern!r}") from error
    else:
        raise AssertionError(f"succeeded, expected {code!r}")


def assert_example_is_right(printed, client, fluid):
    """All three examples print the same table."""
    bar = np.array([200, 150, 100])
    result = client.flash(fluid, 344.26, 1e5 * bar, outputs=["density", "derivatives"])
    expected = [bar, result.saturation[:, 0], 1e5 * result.mass_density_derivative[:, 1, 0]]
    table = np.loadtxt(printed.splitlines()[1:4])
    np.testing.assert_allclose(table.T, expected, rtol=0, atol=1e-6)


@contextmanager
def held_port(listening=False):
    """A loopback address that serves nothing. It refuses connections, or leaves them waiting."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        yield f"127.0.0.1:{held.getsockname()[1]}"
