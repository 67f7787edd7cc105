"""How a client proves who it is, and checks whom it is calling."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import grpc

from tieline._errors import FileError

_File = str | PathLike[str] | None


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """Paths of files. With `ca` or `cert`, the connection uses TLS."""

    ca: _File = None  # PEM authorities that sign the server's certificate
    cert: _File = None  # the client's PEM certificate, for mutual TLS
    key: _File = None  # its private key
    token_file: _File = None  # a bearer token; it is read for each call, so it can be rotated
    server_name: str | None = None  # the name in the server's certificate, if not the address's


def tls_of(credentials: Credentials) -> grpc.ChannelCredentials | None:
    if bool(credentials.cert) != bool(credentials.key):
        raise FileError("A client certificate needs both its cert and its key.")
    files = credentials.ca, credentials.key, credentials.cert
    if not any(files):
        return None
    return grpc.ssl_channel_credentials(*(_read(file) if file else None for file in files))


def metadata_of(credentials: Credentials) -> tuple[tuple[str, str], ...]:
    if not credentials.token_file:
        return ()
    words = _read(credentials.token_file).decode("utf-8-sig", "replace").split()
    if not (words and words[0].isascii() and words[0].isprintable()):
        raise FileError(f"{credentials.token_file}: expected a token in ASCII on the first line.")
    return (("authorization", f"Bearer {words[0]}"),)


def _read(file: str | PathLike[str]) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise FileError(f"Can't read {file}: {error.strerror}.") from None
