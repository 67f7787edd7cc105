"""The service itself, from request bytes to response bytes, with or without a network."""

import threading
from collections.abc import Callable
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from google.protobuf.message_factory import GetMessageClass

from tieline._errors import InvalidRequest, ServiceError
from tieline._wire import SERVICE
from tieline_engine.errors import CalculationError, InputError
from tieline_server.calls import (
    asphaltene,
    characterize,
    envelope,
    experiment,
    flash,
    grading,
    saturation,
    tune,
    wax,
)
from tieline_server.context import Context
from tieline_server.fluids import FluidCache
from tieline_server.pool import ComputePool, available_cpus

DEFAULT_CACHED_FLUIDS = 256

_CALLS: dict[str, Callable[[Any, Context], bytes]] = {
    "Flash": flash.answer,
    "SaturationPressure": saturation.answer,
    "PhaseEnvelope": envelope.answer,
    "Characterize": characterize.answer,
    "SimulateExperiment": experiment.answer,
    "Tune": tune.answer,
    "AsphalteneOnset": asphaltene.answer,
    "GradeColumn": grading.answer,
    "WaxCurve": wax.answer,
}


class Service:
    def __init__(
        self, threads: int | None = None, cached_fluids: int = DEFAULT_CACHED_FLUIDS
    ) -> None:
        self.pool = ComputePool(threads or available_cpus())
        self.fluids = FluidCache(cached_fluids)

    def call(
        self, method: str, request: bytes, is_awaited: Callable[[], bool] = lambda: True
    ) -> bytes:
        """Answer one RPC, or raise the ServiceError that a remote client would see.

        Long work stops once `is_awaited` is false, or this thread is interrupted.
        """
        returned = threading.Event()

        def check_cancelled() -> None:
            if returned.is_set() or not is_awaited():
                raise ServiceError(grpc.StatusCode.CANCELLED, "Nobody awaits the answer.")

        request_class = GetMessageClass(SERVICE.methods_by_name[method].input_type)
        try:
            message = request_class.FromString(request)
        except DecodeError:
            expected = request_class.DESCRIPTOR.full_name
            raise InvalidRequest("request", f"got other bytes, expected a {expected}.") from None
        try:
            return _CALLS[method](message, Context(self.fluids, self.pool.spread, check_cancelled))
        except InputError as error:
            raise InvalidRequest(error.field, error.problem) from None
        except CalculationError as error:
            raise ServiceError(grpc.StatusCode.FAILED_PRECONDITION, str(error)) from None
        finally:
            returned.set()

    def close(self) -> None:
        self.pool.close()
