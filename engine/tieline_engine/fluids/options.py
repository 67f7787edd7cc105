"""The choices in a characterization. Names and units are those of the wire."""

from dataclasses import dataclass
from enum import Enum

from tieline_engine.errors import require_range

MOST_PSEUDOCOMPONENTS = 80


class SplitMethod(Enum):
    QUADRATURE = "Gauss-Laguerre quadrature"
    CUTS = "cuts of 14 g/mol"


class GravityCorrelation(Enum):
    SOREIDE = "Søreide"
    WATSON = "Watson"
    JACOBY = "Jacoby"


class CriticalCorrelation(Enum):
    KESLER_LEE = "Kesler-Lee"
    RIAZI_DAUBERT = "Riazi-Daubert"
    TWU = "Twu"
    CAVETT = "Cavett"


class KijCorrelation(Enum):
    CHUEH_PRAUSNITZ = "Chueh-Prausnitz"
    KATZ_FIROOZABADI = "Katz-Firoozabadi"


@dataclass(frozen=True)
class Options:
    split_method: SplitMethod = SplitMethod.QUADRATURE
    pseudocomponent_count: int = 0
    gamma_shape: float | None = None
    gamma_origin_kg_per_mol: float | None = None
    gravity_correlation: GravityCorrelation = GravityCorrelation.SOREIDE
    critical_correlation: CriticalCorrelation = CriticalCorrelation.KESLER_LEE
    kij_correlation: KijCorrelation = KijCorrelation.CHUEH_PRAUSNITZ
    kij_exponent: float = 1.0
    lump_count: int = 0


_LIMITS = {
    "pseudocomponent_count": (0, MOST_PSEUDOCOMPONENTS, "", ""),
    "gamma_shape": (0.3, 10.0, "", ""),
    "gamma_origin_kg_per_mol": (0.068, 2.0, "kg/mol", "Is it in g/mol? 0.090 is usual for C7+."),
    "kij_exponent": (0.0, 6.0, "", ""),
    "lump_count": (0, MOST_PSEUDOCOMPONENTS, "", ""),
}


def check_options(options: Options) -> None:
    for field, limits in _LIMITS.items():
        if (value := getattr(options, field)) is not None:
            require_range(field, value, *limits)
