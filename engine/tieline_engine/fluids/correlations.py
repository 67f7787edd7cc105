"""Properties of petroleum fractions.

Temperatures are in K, pressures in Pa and molar masses in g/mol; gravity is relative to water.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from tieline_engine.fluids.options import CriticalCorrelation

ATMOSPHERE = 101325.0
_RANKINE_PER_KELVIN = 1.8
_PSI = 6894.757293168
_CUBIC_FOOT_PER_POUND_MOLE = 6.242796e-5  # m³/mol
_BTU_PER_POUND_RANKINE = 4.1868  # J/(g K)
# Kesler and Lee's two acentric factors disagree where they meet, at Tb/Tc = 0.8. Blending them
# over this range spares a regression the jump.
_ACENTRIC_BLEND = (0.79, 0.81)


class CriticalPoint(NamedTuple):
    temperature: float
    pressure: float


def soreide_boiling_point(molar_mass: float, gravity: float) -> float:
    """Søreide (1989)."""
    exponent = -4.922e-3 * molar_mass - 4.7685 * gravity + 3.462e-3 * molar_mass * gravity
    drop = 1.695e5 * molar_mass**-0.03522 * gravity**3.266 * math.exp(exponent)
    return (1928.3 - drop) / _RANKINE_PER_KELVIN


def watson_factor(boiling_point: float, gravity: float) -> float:
    return math.cbrt(boiling_point * _RANKINE_PER_KELVIN) / gravity


def watson_boiling_point(molar_mass: float, gravity: float) -> float:
    """From γ = 6.0108 M^0.17947 Kw^−1.18241 (Whitson, 1983) and the definition of Kw."""
    factor = (6.0108 * molar_mass**0.17947 / gravity) ** (1 / 1.18241)
    return (factor * gravity) ** 3 / _RANKINE_PER_KELVIN


def kesler_lee(boiling_point: float, gravity: float) -> CriticalPoint:
    """Kesler and Lee (1976)."""
    t, g = boiling_point * _RANKINE_PER_KELVIN, gravity
    rankine = 341.7 + 811 * g + (0.4244 + 0.1174 * g) * t + (0.4669 - 3.2623 * g) * 1e5 / t
    ln_psia = (
        8.3634
        - 0.0566 / g
        - (0.24244 + 2.2898 / g + 0.11857 / g**2) * 1e-3 * t
        + (1.4685 + 3.648 / g + 0.47227 / g**2) * 1e-7 * t**2
        - (0.42019 + 1.6977 / g**2) * 1e-10 * t**3
    )
    return CriticalPoint(rankine / _RANKINE_PER_KELVIN, math.exp(ln_psia) * _PSI)


def riazi_daubert(boiling_point: float, gravity: float) -> CriticalPoint:
    """Riazi and Daubert (1980)."""
    t = boiling_point * _RANKINE_PER_KELVIN
    rankine = 24.2787 * t**0.58848 * gravity**0.3596
    psia = 3.12281e9 * t**-2.3125 * gravity**2.3201
    return CriticalPoint(rankine / _RANKINE_PER_KELVIN, psia * _PSI)


def cavett(boiling_point: float, gravity: float) -> CriticalPoint:
    """Cavett (1962)."""
    t, api = boiling_point * _RANKINE_PER_KELVIN - 459.67, 141.5 / gravity - 131.5
    rankine = (
        768.07121
        + (1.7133693 - 8.9212579e-3 * api) * t
        + (-1.0834003e-3 + 5.309492e-6 * api + 3.27116e-8 * api**2) * t**2
        + 3.8890584e-7 * t**3
    )
    log_psia = (
        2.8290406
        + (9.4120109e-4 - 2.087611e-5 * api - 4.8271599e-8 * api**2) * t
        + (-3.0474749e-6 + 1.1047899e-8 * api + 1.3949619e-10 * api**2) * t**2
        + 1.5184103e-9 * t**3
    )
    return CriticalPoint(rankine / _RANKINE_PER_KELVIN, 10**log_psia * _PSI)


def twu_paraffin_boiling_point(molar_mass: float) -> float:
    """Of an n-paraffin (Twu, 1984)."""
    x = math.log(molar_mass)
    exponent = 5.71419 + 2.71579 * x - 0.28659 * x**2 - 39.8544 / x - 0.122488 / x**2
    return (math.exp(exponent) - 24.7522 * x + 35.3155 * x**2) / _RANKINE_PER_KELVIN


def twu_paraffin(boiling_point: float) -> tuple[CriticalPoint, float]:
    """Critical point and gravity of the n-paraffin that boils here (Twu, 1984).

    Raises ValueError above about 1,110 K, where its boiling point would pass its critical point.
    """
    t = boiling_point
    reduced = (
        0.533272 + 3.43831e-4 * t + 2.52617e-7 * t**2 - 1.65848e-10 * t**3 + 4.60774e24 / t**13
    )
    a = 1 - reduced
    root = 1 + 0.312 * math.sqrt(a) + 9.1 * a + 9.4417 * a**2 + 27.1793 * a**4
    gravity = 0.843593 - 0.128624 * a - 3.36159 * a**3 - 13749.5 * a**12
    return CriticalPoint(t / reduced, ATMOSPHERE * root**2), gravity


def twu(boiling_point: float, gravity: float) -> CriticalPoint:
    """Twu's (1984) perturbation of the n-paraffin with the same boiling point."""
    paraffin, paraffin_gravity = twu_paraffin(boiling_point)
    t = boiling_point**-0.5

    def ratio(delta: float, linear: float, quadratic: float) -> float:
        f = delta * (linear + quadratic * delta)
        return ((1 + 2 * f) / (1 - 2 * f)) ** 2

    temperature_ratio = ratio(
        math.expm1(5 * (paraffin_gravity - gravity)), -0.270159 * t, 0.0398285 - 0.706691 * t
    )
    volume_ratio = ratio(
        math.expm1(4 * (paraffin_gravity**2 - gravity**2)), 0.347776 * t, -0.182421 + 2.2489 * t
    )
    pressure_ratio = ratio(
        math.expm1(0.5 * (paraffin_gravity - gravity)),
        2.53262 - 34.4321 * t - 0.00230193 * boiling_point,
        -11.4277 + 187.934 * t + 0.00414963 * boiling_point,
    )
    return CriticalPoint(
        paraffin.temperature * temperature_ratio,
        paraffin.pressure * temperature_ratio * pressure_ratio / volume_ratio,
    )


CRITICAL_POINT: dict[CriticalCorrelation, Callable[[float, float], CriticalPoint]] = {
    CriticalCorrelation.KESLER_LEE: kesler_lee,
    CriticalCorrelation.RIAZI_DAUBERT: riazi_daubert,
    CriticalCorrelation.TWU: twu,
    CriticalCorrelation.CAVETT: cavett,
}


def acentric_factor(boiling_point: float, gravity: float, critical: CriticalPoint) -> float:
    """Kesler and Lee (1976)."""
    t, watson = boiling_point / critical.temperature, watson_factor(boiling_point, gravity)
    heavy = -7.904 + 0.1352 * watson - 0.007465 * watson**2 + 8.359 * t
    heavy += (1.408 - 0.01063 * watson) / t
    first, last = _ACENTRIC_BLEND
    if t >= last:
        return heavy
    simple = 5.92714 - 6.09648 / t - 1.28862 * math.log(t) + 0.169347 * t**6
    deviation = 15.2518 - 15.6875 / t - 13.4721 * math.log(t) + 0.43577 * t**6
    light = (math.log(ATMOSPHERE / critical.pressure) - simple) / deviation
    return light + (heavy - light) * max(0, (t - first) / (last - first))


def edmister_boiling_point(critical: CriticalPoint, acentric_factor: float) -> float:
    """Edmister's (1958) acentric factor, solved for the boiling point."""
    decades = math.log10(critical.pressure / ATMOSPHERE)
    return critical.temperature / (1 + 3 / 7 * decades / (1 + acentric_factor))


def critical_volume(boiling_point: float, gravity: float) -> float:
    """In m³/mol (Riazi and Daubert, 1980)."""
    rankine = boiling_point * _RANKINE_PER_KELVIN
    return 7.0434e-7 * rankine**2.3829 * gravity**-1.683 * _CUBIC_FOOT_PER_POUND_MOLE


def parachor(molar_mass: float) -> float:
    """In (mN/m)^¼ cm³/mol. A straight line, as in NeqSim: quadratics fall at high molar mass."""
    return 59.3 + 2.34 * molar_mass


def heat_capacity(molar_mass: float, watson: float, acentric_factor: float) -> tuple[float, ...]:
    """Of the ideal gas in J/(mol K), as coefficients of 1, T and T² (Kesler and Lee, 1976).

    The Watson and acentric factors are held to the range of real fractions, outside which the
    polynomial can turn negative.
    """
    k, w = min(max(watson, 10.0), 13.5), min(max(acentric_factor, 0.25), 2.0)
    correction = ((12.8 - k) * (10 - k) / (10 * w)) ** 2 if k < 12.8 else 0.0
    coefficients = (
        -0.33886 + 0.02827 * k - correction * (0.26105 - 0.59332 * w),
        (-0.9291 + 1.1543 * k - 0.0368 * k**2 + correction * (4.56 - 9.48 * w)) * 1e-4,
        (-1.6658 + correction * (0.536 - 0.6828 * w)) * 1e-7,
    )
    return tuple(
        each * _BTU_PER_POUND_RANKINE * molar_mass * _RANKINE_PER_KELVIN**power
        for power, each in enumerate(coefficients)
    )
