"""The PhaseEnvelope call."""

from tieline.v1.envelope_pb2 import PhaseEnvelopeRequest
from tieline_server.context import Context


def answer(request: PhaseEnvelopeRequest, context: Context) -> bytes:
    raise NotImplementedError
