"""The Tune call."""

import math
from collections.abc import Iterator

import numpy as np

from tieline.v1 import tune_pb2
from tieline.v1.tune_pb2 import TuneRequest, TuneResponse
from tieline_engine.tuning.problem import Problem
from tieline_engine.tuning.regression import Progress, next_step, run_round
from tieline_engine.tuning.review import Outcome, review
from tieline_server.calls.tune_request import read_problem
from tieline_server.context import Context
from tieline_server.fluids import explicit_message


def answer(request: TuneRequest, context: Context) -> bytes:
    problem = read_problem(request, context)
    progress = Progress.beginning(problem)
    if request.checkpoint:
        progress = Progress.from_checkpoint(problem, np.array(request.checkpoint))
    while step := next_step(problem, progress):
        progress = run_round(problem, progress, step)
        if request.one_round:
            break
    finished = next_step(problem, progress) is None
    outcome = review(problem, progress, finished)
    return TuneResponse(
        fluid=explicit_message(outcome.fluid),
        warnings=outcome.warnings,
        property_errors=_errors(problem, outcome),
        residuals=_residuals(problem, outcome),
        parameters=_parameters(problem, progress),
        step=tune_pb2.TuningStep.ValueType(int(progress.step)) or tune_pb2.TUNING_STEP_NONE,
        checkpoint=None if finished else progress.checkpoint.tolist(),
    ).SerializeToString()


def _errors(problem: Problem, outcome: Outcome) -> Iterator[tune_pb2.TuningPropertyError]:
    for series, before, after in zip(problem.series, outcome.before, outcome.after, strict=True):
        yield tune_pb2.TuningPropertyError(
            experiment=series.experiment,
            property=series.name,
            of_summary=series.rows is None,
            count=len(series.measured),
            fitted=bool(series.weights.any()),
            mean_before=series.mean_error(before),
            mean_after=series.mean_error(after),
        )


def _residuals(problem: Problem, outcome: Outcome) -> Iterator[tune_pb2.TuningResidual]:
    for series, before, after in zip(problem.series, outcome.before, outcome.after, strict=True):
        for index, error in enumerate(series.errors(after)):
            yield tune_pb2.TuningResidual(
                experiment=series.experiment,
                row=None if series.rows is None else int(series.rows[index]),
                property=series.name,
                measured=series.measured[index],
                before=_known(before[index]),
                after=_known(after[index]),
                error=_known(error),
                weight=series.weights[index],
            )


def _parameters(problem: Problem, progress: Progress) -> Iterator[tune_pb2.TuningParameterResult]:
    names = problem.fluid.names
    for index, parameter in enumerate(problem.parameters):
        yield tune_pb2.TuningParameterResult(
            parameter=tune_pb2.TuningParameter(
                kind=tune_pb2.TuningParameterKind.Value(
                    f"TUNING_PARAMETER_KIND_{parameter.kind.name}"
                ),
                components=[names[i] for i in parameter.components],
                other_components=[names[i] for i in parameter.others],
                lowest=parameter.lowest,
                highest=parameter.highest,
            ),
            start=parameter.start,
            value=progress.values[index],
            uncertainty=progress.uncertainty[index] or None,
            status=tune_pb2.TuningParameterStatus.ValueType(int(progress.status[index])),
        )


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
