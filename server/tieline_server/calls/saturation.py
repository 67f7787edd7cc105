"""The SaturationPressure call."""

from tieline.v1.saturation_pb2 import SaturationPressureRequest
from tieline_server.context import Context


def answer(request: SaturationPressureRequest, context: Context) -> bytes:
    raise NotImplementedError
