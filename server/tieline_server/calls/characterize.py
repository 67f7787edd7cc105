"""The Characterize call."""

from tieline.v1.characterize_pb2 import CharacterizeRequest
from tieline_server.context import Context


def answer(request: CharacterizeRequest, context: Context) -> bytes:
    raise NotImplementedError
