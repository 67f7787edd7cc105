"""The client that a command uses."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tieline import Client
from tieline_cli.output import print_note

_PATIENCE_S = 6.0


@contextmanager
def connect(server: str | None) -> Iterator[Client]:
    """A client that explains the wait when an embedded service has to compile."""
    notice = threading.Timer(
        _PATIENCE_S,
        print_note,
        ["Still working. The first run compiles kernels for up to a minute."],
    )
    if server is None:
        notice.start()
    try:
        with Client(server) as client:
            yield client
    finally:
        notice.cancel()
