"""Characterize, on laboratory reports with every choice of split, correlation and lumping."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np

from tieline_engine.errors import InputError
from tieline_engine.fluids.characterize import characterize
from tieline_engine.fluids.constants import STANDARD_TEMPERATURE, WATER_DENSITY
from tieline_engine.fluids.correlations import ATMOSPHERE
from tieline_engine.fluids.description import Description
from tieline_engine.fluids.model import Fluid
from tieline_engine.fluids.options import (
    CriticalCorrelation,
    GravityCorrelation,
    KijCorrelation,
    Options,
    SplitMethod,
)
from validation.sweep.findings import Findings
from validation.sweep.fluids import explicit_description, laboratory_report, pick
from validation.sweep.oracle import Oracle

FLUIDS = 2000

_NOT_SENT_BACK = ("warnings", "plus_distribution")

_log = logging.getLogger(__name__)


def sweep_fluid(seed: int) -> Counter[str]:
    rng, findings = np.random.default_rng(seed), Findings(_log, seed)
    report = make_report(rng)
    findings.count("results")
    try:
        fluid = characterize(report)
        lumps = int(rng.integers(1, min(sum(fluid.from_plus_fraction), 8) + 1))
        lumped = characterize(replace(report, options=replace(report.options, lump_count=lumps)))
    except InputError as error:
        findings.report("refused", str(error))
        return findings.counts
    _check_split(findings, report, fluid)
    findings.require("lumps that conserve", np.allclose(_totals(lumped), _totals(fluid), 1e-10, 0))
    for each in (fluid, lumped):
        _check_constants(findings, each)
        again = characterize(explicit_description(each))
        kept = (name for name in vars(again) if name not in _NOT_SENT_BACK)
        same = all(np.array_equal(getattr(each, name), getattr(again, name)) for name in kept)
        findings.require("the same fluid from its explicit form", same)
    return findings.counts


def make_report(rng: np.random.Generator) -> Description:
    options = Options(
        split_method=pick(rng, *SplitMethod),
        pseudocomponent_count=pick(rng, 0, 1, 2, 5, 12, 30),
        gamma_shape=pick(rng, None, rng.uniform(0.5, 3)),
        gravity_correlation=pick(rng, *GravityCorrelation),
        critical_correlation=pick(rng, *CriticalCorrelation),
        kij_correlation=pick(rng, *KijCorrelation),
    )
    return replace(laboratory_report(rng), options=options, mass_basis=rng.random() < 0.3)


def _totals(fluid: Fluid) -> list[float]:
    """Moles, mass and liquid volume."""
    mass = fluid.composition * fluid.molar_mass
    return [fluid.composition.sum(), mass.sum(), (mass / fluid.specific_gravity).sum()]


def _check_split(findings: Findings, report: Description, fluid: Fluid) -> None:
    plus, parts = report.components[-1], np.array(fluid.from_plus_fraction)
    mass = fluid.composition * fluid.molar_mass
    amounts = mass if report.mass_basis else fluid.composition
    found = (
        amounts[parts].sum() / amounts.sum() * sum(each.amount for each in report.components),
        mass[parts].sum() / fluid.composition[parts].sum(),
        mass[parts].sum() / (mass / fluid.specific_gravity)[parts].sum(),
    )
    given = np.array([plus.amount, plus.molar_mass_kg_per_mol, plus.specific_gravity])
    findings.require(
        "the plus fraction's amount, mass and gravity", np.allclose(found, given, 1e-9, 0)
    )
    for name in ("molar_mass", "specific_gravity", "boiling_point", "critical_temperature"):
        findings.require(f"a rising {name}", (np.diff(getattr(fluid, name)[parts]) >= 0).all())


def _check_constants(findings: Findings, fluid: Fluid) -> None:
    findings.require("amounts of 0 or more", (fluid.composition >= 0).all())
    findings.require("boiling below Tc", (fluid.boiling_point < fluid.critical_temperature).all())
    cuts = np.array([compound is None for compound in fluid.compounds])
    pure = np.eye(len(cuts))[cuts]
    density = Oracle(fluid).mass_density(STANDARD_TEMPERATURE, ATMOSPHERE, pure)
    expected = WATER_DENSITY * fluid.specific_gravity[cuts]
    findings.require("cuts as dense as their gravities", np.allclose(density, expected, 1e-6))
