"""A server for the examples to call."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import tieline

TIELINE = [sys.executable, "-m", "tieline_cli"]


@contextmanager
def local_server() -> Iterator[str]:
    """Run `tieline serve` on a free loopback port, and give its address once it is ready."""
    command = [*TIELINE, "serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            for line in server.stderr or ():
                print(line, end="", flush=True)
                if ready := re.search(r"Ready on (\S+)", line):
                    yield ready[1]
                    return
            sys.exit("The server did not start.")
        finally:
            server.terminate()


@contextmanager
def connect(address: str | None) -> Iterator[tieline.Client]:
    """A client of the server at `address`; with none, of one that runs until the block ends."""
    with ExitStack() as stack:
        address = address or stack.enter_context(local_server())
        yield stack.enter_context(tieline.Client(address))
