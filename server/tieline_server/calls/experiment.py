"""The SimulateExperiment call."""

import math
from collections.abc import Mapping
from typing import Any

from tieline.v1 import fluid_pb2
from tieline.v1.experiment_pb2 import (
    ExperimentStage,
    ExperimentSummary,
    SimulateExperimentRequest,
    SimulateExperimentResponse,
)
from tieline.v1.saturation_pb2 import SaturationKind
from tieline_engine.equilibrium.batch import as_compositions
from tieline_engine.errors import InputError
from tieline_engine.experiments.conditions import STANDARD, Standard
from tieline_engine.experiments.depletion import deplete
from tieline_engine.experiments.expansion import expand
from tieline_engine.experiments.injection import admit_gas
from tieline_engine.experiments.liberation import liberate
from tieline_engine.experiments.report import Report
from tieline_engine.experiments.separator import separate
from tieline_engine.experiments.swelling import swell
from tieline_engine.fluids.model import Fluid
from tieline_engine.kernels.saturation import NONE
from tieline_server.context import Context
from tieline_server.fluids import describe
from tieline_server.messages import set_fields

_EXPERIMENTS = SimulateExperimentRequest.DESCRIPTOR.oneofs_by_name["experiment"].fields


def answer(request: SimulateExperimentRequest, context: Context) -> bytes:
    fluid = context.fluids.get(request.fluid)
    return context.in_turn(lambda: _response(*simulate(fluid, request))).SerializeToString()


def simulate(fluid: Fluid, request: SimulateExperimentRequest) -> tuple[Fluid, Report]:
    """The report, and the fluid that it refers to: an injected gas may add components."""
    name = request.WhichOneof("experiment")
    if name is None:
        known = ", ".join(field.name for field in _EXPERIMENTS)
        raise InputError("experiment", f"got none, expected one of {known}.")
    given = set_fields(request)
    standard = Standard(
        given.get("standard_temperature_k", STANDARD.temperature),
        given.get("standard_pressure_pa", STANDARD.pressure),
    )
    as_compositions(fluid, None)  # A fluid without amounts is no fault of the experiment's fields.
    test = given[name]
    try:
        if name != "swelling":
            return fluid, _lower_pressure(name, test, fluid, standard)
        injected = describe(fluid_pb2.Fluid(components=test.injection_gas)).components
        fluid, gas = admit_gas(fluid, describe(request.fluid), injected)
        return fluid, swell(fluid, test.temperature_k, gas, list(test.injected_fraction), standard)
    except InputError as error:
        raise error.within(name) from None


def _lower_pressure(name: str, test: Any, fluid: Fluid, standard: Standard) -> Report:
    if name == "separator":
        separators = [(stage.temperature_k, stage.pressure_pa) for stage in test.stages]
        return separate(fluid, test.temperature_k, separators, standard)
    arguments = fluid, test.temperature_k, list(test.pressure_pa), standard
    if name == "liberation":
        return liberate(
            *arguments, cold_last_stage=test.cold_last_stage, bleed_down=test.bleed_down
        )
    return expand(*arguments) if name == "expansion" else deplete(*arguments)


def _response(fluid: Fluid, report: Report) -> SimulateExperimentResponse:
    saturated = report.saturated
    summary = ExperimentSummary(
        saturation_pressure_pa=saturated.pressure if saturated else None,
        saturation_kind=SaturationKind.ValueType(saturated.kind if saturated else NONE),
        **_without_gaps(report.totals),
    )
    stages = [
        ExperimentStage(
            saturation_kind=SaturationKind.ValueType(0 if stage.kind == NONE else stage.kind),
            added=stage.added,
            oil_composition=stage.oil.tolist() if stage.oil_moles else None,
            gas_composition=stage.gas.tolist() if stage.gas_moles else None,
            **_without_gaps({name: column[row] for name, column in report.columns.items()}),
        )
        for row, stage in enumerate(report.stages)
    ]
    return SimulateExperimentResponse(
        warnings=[*fluid.warnings, *report.warnings],
        component_names=fluid.names,
        stages=stages,
        summary=summary,
    )


def _without_gaps(values: Mapping[str, float]) -> dict[str, Any]:
    return {name: float(value) for name, value in values.items() if math.isfinite(value)}
