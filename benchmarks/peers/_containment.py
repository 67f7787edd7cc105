"""Keep a peer's noise and its aborts out of the benchmark's process."""

import ctypes
import multiprocessing
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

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
