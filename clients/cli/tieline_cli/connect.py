"""The client that a command uses."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields

from tieline import Client, Credentials
from tieline_cli.output import print_note

_PATIENCE_S = 6.0


@contextmanager
def connect(server: str | None) -> Iterator[Client]:
    """A client that explains the wait when an embedded service has to compile."""
    notice = threading.Timer(
        _PATIENCE_S,
        print_note,
        ["Still working. The first run compiles kernels for a minute or two."],
    )
    if server is None:
        notice.start()
    try:
        with Client(server, credentials=_credentials()) as client:
            yield client
    finally:
        notice.cancel()


def _credentials() -> Credentials:
    """From TIELINE_CLIENT_CA, TIELINE_CLIENT_TOKEN_FILE and so on."""
    names = (field.name for field in fields(Credentials))
    return Credentials(**{name: os.getenv(f"TIELINE_CLIENT_{name.upper()}") for name in names})
