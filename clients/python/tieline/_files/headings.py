"""What the heading of a composition table's column says: a quantity and its unit."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from tieline._files import units

Conversion = Callable[[Decimal], Decimal]


class Property(NamedTuple):
    """A column that fills one field of a component."""

    field: str
    names: str  # a pattern for the words that begin the heading
    units: dict[str, Conversion]  # by their letters and digits; "" if the unit may be left out
    example: str  # of units, for messages
    lowest: float = -1e6  # in SI; the limits only catch a wrong unit
    highest: float = 1e6


def _times(factor: Decimal | int | str, *spellings: str) -> dict[str, Conversion]:
    return dict.fromkeys(spellings, lambda value: value * Decimal(factor))


def _from_api(degrees: Decimal) -> Decimal:
    return Decimal("141.5") / max(degrees + Decimal("131.5"), Decimal(1))


_NO_UNIT = _times(1, "", "dimensionless")
_MOLAR_MASS = _times("0.001", "", "gmol", "gmole", "ggmol", "kgkmol", "kgkgmol", "lblbmol")
_MOLAR_MASS |= _times("0.001", "lbmlbmol", "lblbmole", "da") | _times(1, "kgmol")
_DENSITY = (
    _times(1000 / units.WATER_DENSITY, "gcm3", "gcc", "gmcc", "gml", "kgl")
    | _times(1 / units.WATER_DENSITY, "kgm3", "kgsm3")
    | _times(units.POUND / units.CUBIC_FOOT / units.WATER_DENSITY, "lbft3", "lbmft3")
    | {"api": _from_api}
)
_GRAVITY = _times(1, "", "water1", "sg") | _DENSITY
_TEMPERATURE = _times(1, "k") | _times(units.RANKINE, "r")
_TEMPERATURE["c"] = lambda value: value + Decimal("273.15")
_TEMPERATURE["f"] = lambda value: (value + Decimal("459.67")) * units.RANKINE
_PRESSURE = (
    _times(1, "pa")
    | _times(1000, "kpa")
    | _times(10**6, "mpa")
    | _times(units.BAR, "bar", "bara")
    | _times(units.ATMOSPHERE, "atm")
    | _times(units.PSI, "psi", "psia")
)
_VOLUME = (
    _times(1, "m3mol")
    | _times("1e-3", "m3kmol", "lmol")
    | _times("1e-6", "cm3mol", "ccmol")
    | _times(units.CUBIC_FOOT_PER_POUND_MOLE, "ft3lbmol")
)
_API: dict[str, Conversion] = dict.fromkeys(("", "api"), _from_api)
_DEGREES = "K, °C, °F or °R"

_PROPERTIES = (
    Property(
        "molar_mass_kg_per_mol",
        r"(molar|molecular|mole?) ?(mass|weight|wt)|mw|m w|m(?= k?g|$)",
        _MOLAR_MASS,
        "g/mol or kg/mol",
        0.0019,
        10,
    ),
    Property("specific_gravity", r"api( gravity)?", _API, "°API", 0.05, 2),
    Property(
        "specific_gravity",
        r"(liquid )?((specific|spec|sp) ?(gravity|grav|gr)|gravity|relative density|sg|s g)",
        _GRAVITY,
        "water = 1, g/cm3, kg/m3 or API",
        0.05,
        2,
    ),
    Property(
        "specific_gravity",
        r"(liquid |liq )?dens(ity)?",
        _DENSITY,
        "g/cm3 or kg/m3, at 60 °F or 15 °C",
        0.05,
        2,
    ),
    Property(
        "critical_temperature_k", r"crit(ical)? temp(erature)?|tc(rit)?", _TEMPERATURE, _DEGREES, 3
    ),
    Property(
        "critical_pressure_pa",
        r"crit(ical)? pressure|pc(rit)?",
        _PRESSURE,
        "bar, psia, Pa, kPa, MPa or atm",
        2e4,
        3e7,
    ),
    Property(
        "critical_volume_m3_per_mol",
        r"crit(ical)? volume|vc(rit)?",
        _VOLUME,
        "cm3/mol, m3/kmol, m3/mol or ft3/lbmol",
        1e-5,
        0.04,
    ),
    Property(
        "boiling_point_k",
        r"(normal )?boiling (point|temperature)|tb(oil)?|nbp",
        _TEMPERATURE,
        _DEGREES,
        3,
    ),
    Property("omega_a", r"omega ?a|ωa", _NO_UNIT, "none"),
    Property("omega_b", r"omega ?b|ωb", _NO_UNIT, "none"),
    Property("acentric_factor", r"acc?entric( factor)?|acf|omega|ω", _NO_UNIT, "none"),
    Property("volume_shift", r"(volume |s)?shift", _NO_UNIT | _times(1, "cb"), "c/b"),
    Property("parachor", r"parachor", _NO_UNIT, "none"),
)

_NAME = re.compile(r"(comp(onent|ound)?s?|constituents?|species)( names?)?|names?|cnames")
_SHARE = r"(%|percent(age)?|pct|frac(tion)?s?)"
_BASES = {
    "mole": re.compile(rf"\bmol(e|es|ar)? ?{_SHARE}|{_SHARE} mol|^(mol|moles?|zi?)( %)?$"),
    "mass": re.compile(rf"\b(mass|weight|wt) ?{_SHARE}|{_SHARE} (mass|w)|^(mass|weight|wt)$"),
    "unstated": re.compile(rf"^(amount|composition|feed|{_SHARE})( {_SHARE})?$"),
}
_NOT_AN_AMOUNT = re.compile(r"\b(cum|cumulative|uncertainty|error|deviation)\b")
_STANDARD_CONDITIONS = re.compile(r"\b(at )?(60( ?f)? 60( ?f)?|60 ?f|15( 56?| 6)? ?c)\b")


def _words(heading: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[°º]", " ", heading)).casefold()
    words = re.findall(r"[^\W_]+|%", text.replace("per cent", "%"))
    return " ".join(word for word in words if word not in ("per", "in", "by", "deg", "degrees"))


def is_name(heading: str) -> bool:
    return bool(_NAME.fullmatch(_words(heading)))


def amount_basis(heading: str) -> str | None:
    """For a column of amounts: "mole", "mass" or "unstated"."""
    words = _words(heading)
    if _NOT_AN_AMOUNT.search(words):
        return None
    return next((basis for basis, pattern in _BASES.items() if pattern.search(words)), None)


def says_percent(heading: str) -> bool:
    return bool(re.search(r"%|percent|pct", _words(heading)))


def component_property(heading: str) -> tuple[Property, str] | None:
    """The property that a heading names, and what follows the name, which should be a unit."""
    words = _words(heading)
    for candidate in _PROPERTIES:
        if named := re.match(rf"({candidate.names})\b", words):
            rest = _STANDARD_CONDITIONS.sub("", words[named.end() :])
            return candidate, rest.replace(" ", "").removeprefix("deg")
    return None
