"""Listening on the addresses that an operator gives."""

import contextlib
import ipaddress
import socket

import grpc

from tieline_server.settings import SettingsError

PORT_TAKEN = "the port is in use, or the host is not this machine."


def host_and_port(listen: str) -> tuple[str, int]:
    host, _, port = listen.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) < 2**16):
        raise SettingsError(f"can't listen on {listen!r}: expected HOST:PORT.")
    return host, int(port)


def is_local(listen: str) -> bool:
    """Whether only this machine can reach the address."""
    if listen.startswith("unix:"):
        return True
    host = host_and_port(listen)[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def bind(server: grpc.Server, listen: str, tls: grpc.ServerCredentials | None = None) -> str:
    """Add "host:port" or "unix:path" to the server, and return it with the port that it got."""
    unix = listen.startswith("unix:")
    host = "" if unix else host_and_port(listen)[0]
    # gRPC would remove a running server's socket file and take its place.
    if unix and _is_answered(listen):
        raise SettingsError(f"can't listen on {listen}: another server is listening there.")
    try:
        port = server.add_secure_port(listen, tls) if tls else server.add_insecure_port(listen)
    except RuntimeError:
        bad_path = "expected a path of under 100 characters, in a directory that can be written."
        raise SettingsError(
            f"can't listen on {listen}: {bad_path if unix else PORT_TAKEN}"
        ) from None
    return listen if unix else f"{host}:{port}"


def _is_answered(listen: str) -> bool:
    with socket.socket(socket.AF_UNIX) as caller, contextlib.suppress(OSError):
        caller.connect(listen.removeprefix("unix:").removeprefix("//"))
        return True
    return False
