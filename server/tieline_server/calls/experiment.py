"""The SimulateExperiment call."""

from tieline.v1.experiment_pb2 import SimulateExperimentRequest
from tieline_server.context import Context


def answer(request: SimulateExperimentRequest, context: Context) -> bytes:
    raise NotImplementedError
