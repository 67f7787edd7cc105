"""The service on a socket, with health checks and reflection."""

import contextlib
import logging
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from tieline._errors import InvalidRequest, ServiceError
from tieline._wire import MESSAGE_SIZE_OPTIONS, SERVICE
from tieline_server.service import DEFAULT_CACHED_FLUIDS, Service
from tieline_server.warm_up import warm_up

_log = logging.getLogger("tieline")

# Handlers mostly wait for the compute pool, and spare ones keep health checks answered.
_SPARE_HANDLERS = 16
_SHUTDOWN_GRACE_S = 20.0


@dataclass(frozen=True)
class Settings:
    listen: str
    threads: int | None = None
    cached_fluids: int = DEFAULT_CACHED_FLUIDS


class ListenError(OSError):
    """The address can't be served."""


class Server:
    """Listens from construction, reports NOT_SERVING until `make_ready` returns."""

    def __init__(self, settings: Settings) -> None:
        self._service = Service(settings.threads, settings.cached_fluids)
        self._ready = threading.Event()
        self._health = health.HealthServicer()
        self._report(health_pb2.HealthCheckResponse.NOT_SERVING)
        handlers: dict[str, grpc.RpcMethodHandler[bytes, bytes]] = {
            method.name: grpc.unary_unary_rpc_method_handler(partial(self._handle, method.name))
            for method in SERVICE.methods
        }
        self._server = grpc.server(
            ThreadPoolExecutor(2 * self.threads + _SPARE_HANDLERS, thread_name_prefix="handler"),
            [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)],
            # By default a second server could share the port, and silently take half the calls.
            options=[*MESSAGE_SIZE_OPTIONS, ("grpc.so_reuseport", 0)],
        )
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        services = (SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME)
        reflection.enable_server_reflection(services, self._server)
        self.address = self._bind(settings.listen)
        self._server.start()

    @property
    def threads(self) -> int:
        return self._service.pool.threads

    def make_ready(self) -> None:
        warm_up(self._service)
        self._ready.set()
        self._report(health_pb2.HealthCheckResponse.SERVING)

    def stop(self) -> None:
        self._health.enter_graceful_shutdown()
        self._server.stop(_SHUTDOWN_GRACE_S).wait()
        self._service.close()

    def _bind(self, listen: str) -> str:
        if listen.startswith("unix:"):
            return self._bind_socket_file(listen)
        host, _, port = listen.rpartition(":")
        if not (host and port.isascii() and port.isdigit() and int(port) < 2**16):
            raise ListenError(f"can't listen on {listen!r}: expected HOST:PORT or unix:PATH.")
        try:
            return f"{host}:{self._server.add_insecure_port(listen)}"
        except RuntimeError:
            raise ListenError(
                f"can't listen on {listen}: the port is in use, or the host is not this machine."
            ) from None

    def _bind_socket_file(self, listen: str) -> str:
        # gRPC would remove a running server's socket file and take its place.
        in_use = False
        with socket.socket(socket.AF_UNIX) as caller, contextlib.suppress(OSError):
            caller.connect(listen.removeprefix("unix:").removeprefix("//"))
            in_use = True
        if in_use:
            raise ListenError(f"can't listen on {listen}: another server is listening there.")
        try:
            self._server.add_insecure_port(listen)
        except RuntimeError:
            raise ListenError(
                f"can't listen on {listen}: expected a path of under 100 characters, in a "
                "directory that can be written."
            ) from None
        return listen

    def _report(self, status: int) -> None:
        for name in (health.OVERALL_HEALTH, SERVICE.full_name):
            self._health.set(name, status)

    def _handle(self, method: str, request: bytes, context: grpc.ServicerContext) -> bytes:
        if not self._ready.is_set():
            context.abort(grpc.StatusCode.UNAVAILABLE, "The server is compiling its kernels.")
        try:
            return self._service.call(method, request, context.is_active)
        except ServiceError as error:
            _abort(context, error)
        except Exception:
            _log.exception("%s failed", method)
            context.abort(grpc.StatusCode.INTERNAL, "The server failed; its log has the cause.")


def _abort(context: grpc.ServicerContext, error: ServiceError) -> NoReturn:
    status = status_pb2.Status(code=error.code.value[0], message=str(error))
    if isinstance(error, InvalidRequest):
        violation = {"field": error.field, "description": error.problem}
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=[violation]))
    context.abort_with_status(rpc_status.to_status(status))


def serve(settings: Settings) -> None:
    """Serve until SIGINT or SIGTERM. Call it from the main thread."""
    started = time.monotonic()
    server = Server(settings)
    _log.info(
        "Compiling or loading kernels for %s: a minute or two the first time, then seconds",
        server.address,
    )
    # Until here a signal ends the process at once, since there is nothing to finish.
    server.make_ready()
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    elapsed = time.monotonic() - started
    _log.info("Ready on %s after %.1f s; threads: %d", server.address, elapsed, server.threads)
    stop.wait()
    _log.info("Finishing the calls in progress")
    server.stop()
