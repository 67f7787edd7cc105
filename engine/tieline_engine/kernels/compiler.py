"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.registry import CPUDispatcher

from tieline_engine.kernels.linking import KERNEL_PIPELINE, PROGRAM_PIPELINE

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken with IEEE arithmetic, so NaN checks stay alive.
_ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
INTERNAL_OPTIONS = {**_ARITHMETIC, "no_cpython_wrapper": True, "pipeline_class": KERNEL_PIPELINE}


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Compiles once for each type of argument, where Numba would for each constant value."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)


def _internal(function: Function, **options: bool) -> Function:
    all_options = {"nopython": True, "boundscheck": None, **INTERNAL_OPTIONS, **options}
    pipeline = all_options.pop("pipeline_class")
    return cast(Function, _Kernel(function, {}, all_options, pipeline))


def kernel(function: Function) -> Function:
    """Compile a step for other kernels to call. It can't allocate, and counts no references."""
    return _internal(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a short formula into each kernel that uses it."""
    return _internal(function, _nrt=False, forceinline=True)


def allocator(function: Function) -> Function:
    """Compile a function that returns new arrays or views, for entry points to call.

    Only these may hand arrays to an entry point, because only these count references.
    """
    return _internal(function, _nrt=True)


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    directory = cache_directory()
    # Numba reads its setting while decorating; the host program's own kernels keep theirs.
    host_directory, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(directory)
    try:
        options = {"nogil": True, "cache": directory is not None, **_ARITHMETIC}
        return cast(Function, numba.njit(pipeline_class=PROGRAM_PIPELINE, **options)(function))
    finally:
        numba.config.CACHE_DIR = host_directory


@cache
def cache_directory() -> Path | None:
    """The directory for this version of the kernels, or None if it can't be written.

    Numba notices a change only in the file that defines a cached function, not in the files of
    the functions that it calls. So the directory is named after all of them.
    """
    root = (
        os.environ.get("TIELINE_CACHE_DIR")
        or numba.config.CACHE_DIR
        or platformdirs.user_cache_dir("tieline")
    )
    directory = Path(root) / f"kernels-{_fingerprint(Path(__file__).parent)}"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError as error:
        logging.getLogger(__name__).warning(
            "Every start will compile the kernels, because %s can't be written (%s). "
            "Set TIELINE_CACHE_DIR to a writable directory.",
            directory,
            error.strerror,
        )
        return None
    return directory


def _fingerprint(sources: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(sources.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
