"""The Characterize call."""

from tieline.v1.characterize_pb2 import CharacterizeRequest, CharacterizeResponse
from tieline_server.context import Context
from tieline_server.fluids import explicit_message


def answer(request: CharacterizeRequest, context: Context) -> bytes:
    fluid = context.fluids.get(request.fluid)
    response = CharacterizeResponse(fluid=explicit_message(fluid), warnings=fluid.warnings)
    if distribution := fluid.plus_distribution:
        response.plus_distribution.shape = distribution.shape
        response.plus_distribution.origin_kg_per_mol = distribution.origin / 1e3
        response.plus_distribution.fitted = distribution.fitted
    return response.SerializeToString()
