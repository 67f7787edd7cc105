"""Two ways to carry a serialized request to the service."""

import math
import time
from typing import Protocol

import grpc
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from tieline._errors import InvalidRequest, ServiceError
from tieline._wire import MESSAGE_SIZE_OPTIONS, SERVICE


class Transport(Protocol):
    def call(self, method: str, request: bytes) -> bytes: ...

    def close(self) -> None: ...


class Embedded:
    """The service in this process. It is loaded only now, because it brings a compiler."""

    def __init__(self, threads: int | None, timeout_s: float | None) -> None:
        from tieline_server.service import Service

        self._service = Service(threads)
        self._timeout_s = math.inf if timeout_s is None else timeout_s

    def call(self, method: str, request: bytes) -> bytes:
        deadline = time.monotonic() + self._timeout_s
        try:
            return self._service.call(method, request, lambda: time.monotonic() < deadline)
        except ServiceError as error:
            if error.code == grpc.StatusCode.CANCELLED:
                raise ServiceError(grpc.StatusCode.DEADLINE_EXCEEDED, "Deadline Exceeded") from None
            raise

    def close(self) -> None:
        self._service.close()


class Remote:
    """The service behind a gRPC channel."""

    def __init__(self, address: str, timeout_s: float | None) -> None:
        self._address = address
        self._timeout_s = timeout_s
        self._channel = grpc.insecure_channel(address, MESSAGE_SIZE_OPTIONS)
        self._methods: dict[str, grpc.UnaryUnaryMultiCallable[bytes, bytes]] = {
            method.name: self._channel.unary_unary(f"/{SERVICE.full_name}/{method.name}")
            for method in SERVICE.methods
        }

    def call(self, method: str, request: bytes) -> bytes:
        try:
            return self._methods[method](request, timeout=self._timeout_s)
        except grpc.RpcError as error:
            raise self._translate(error) from None

    def close(self) -> None:
        self._channel.close()

    def _translate(self, error: grpc.RpcError) -> ServiceError:
        status = rpc_status.from_call(error)
        faults = error_details_pb2.BadRequest()
        if status and any(detail.Unpack(faults) for detail in status.details):
            first = faults.field_violations[0]
            return InvalidRequest(first.field, first.description)
        message = error.details() or error.code().name
        if error.code() == grpc.StatusCode.UNAVAILABLE:
            message = f"No tieline server is ready at {self._address}: {message}"
        return ServiceError(error.code(), message)
