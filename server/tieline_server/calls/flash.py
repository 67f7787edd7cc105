"""The Flash call."""

import numpy as np

from tieline._wire import encode
from tieline.v1.flash_pb2 import FlashRequest, FlashResponse
from tieline_engine.equilibrium.flash import flash
from tieline_engine.kernels.answers import CROWDED_PATH
from tieline_server.context import Context
from tieline_server.messages import enum_names


def answer(request: FlashRequest, context: Context) -> bytes:
    fluid = context.fluids.get(request.fluid)
    outputs = enum_names(request, "outputs")
    max_phases = request.max_phases or 2
    answers = flash(
        fluid,
        request.temperature_k,
        request.pressure_pa,
        request.composition,
        max_phases=max_phases,
        spread=context.spread,
    )
    response = FlashResponse(component_names=fluid.names, warnings=fluid.warnings)
    if np.any(answers.path == CROWDED_PATH):
        response.warnings.append(
            f"In some cells more than {max_phases} phases are stable, and one was left out. "
            "OUTPUT_PATH marks them."
        )
    arrays = {"path": answers.path} if "PATH" in outputs else {}
    return encode(
        response,
        status=answers.status,
        phase_count=answers.phase_count,
        phase_fraction=answers.fraction,
        phase_composition=answers.composition,
        **arrays,
    )
