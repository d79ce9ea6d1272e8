"""Units, their sizes, and the ways that headers spell them and the axes."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from actiserv_core.signal.grid import GRAVITY_MS2

ACCELERATION_MS2 = {"m/s2": 1.0, "g": GRAVITY_MS2, "mg": GRAVITY_MS2 / 1000}
ROTATION_RAD_S = {"rad/s": 1.0, "deg/s": math.pi / 180, "mdeg/s": math.pi / 180_000}
TIME_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0}

_SPELLINGS = {
    # A superscript that went through the wrong code page leaves a stray letter, or nothing.
    "m/s2": r"mp?s(ec)?a?2|mss|m/s\W*[^\x00-\x7f?]*[?\ufffd]+",
    "g": r"gs?|gforce",
    "mg": r"mg|millig",
    "rad/s": r"rad(ian)?s?(per)?s(ec(ond)?)?1?|rps",
    "deg/s": r"deg(ree)?s?(per)?s(ec(ond)?)?1?|dps",
    "mdeg/s": r"mdps|mdegs",
    "other": r"a?ut|[mn]t|gauss|hpa|[cm]?m|deg(rees)?|rad|lux|m/s|km/h|px",
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis(ec(ond)?s?)?",
    "us": r"us|usecs?|micros(ec(ond)?s?)?",
    "ns": r"ns|nsecs?|nanos(ec(ond)?s?)?",
    "min": r"min(ute)?s?",
    "days": r"days?",
}
_PATTERNS = {unit: re.compile(pattern) for unit, pattern in _SPELLINGS.items()}


@lru_cache(maxsize=1024)
def squash(text: str) -> str:
    """Lower-case letters and digits alone, so that no spelling of a name matters."""
    plain = unicodedata.normalize("NFKD", text).lower().replace("μ", "u").replace("°", "deg")
    return re.sub(r"[\W_]+", "", plain)


def names_axes(texts: Iterable[str]) -> bool:
    """Whether three of them differ only in x, y and z."""
    names = {text.lower() for text in texts if len(text) < 60}
    return any(
        {name[: axis.start()] + other + name[axis.end() :] for other in "yz"} <= names
        for name in names
        for axis in re.finditer("x", name)
    )


def unit_named(text: str) -> str | None:
    """A key of the tables above, "other" for a unit of something else, or None."""
    for spelling in (text.strip(" ()[]").lower(), squash(text)):
        for unit, pattern in _PATTERNS.items():
            if pattern.fullmatch(spelling):
                return unit
    return None


def split_unit(header: str) -> tuple[str, str | None]:
    """`Acc X (m/s²)` as `accx` and `m/s2`."""
    for bracket in re.finditer(r"[(\[]([^()\[\]]*)[)\]]", header):
        if unit := unit_named(bracket[1]):
            return squash(header[: bracket.start()] + header[bracket.end() :]), unit
    return squash(header), None


def acceleration_ms2(unit: str) -> float:
    """The size of `mg`, or of one count of `256` (in a g) or of `256 per m/s2`. Else NaN."""
    return _size(unit, ACCELERATION_MS2, "g")


def rotation_rad_s(unit: str) -> float:
    """The size of `deg/s`, or of one count of `1024` (in a rad/s) or of `131 per deg/s`."""
    return _size(unit, ROTATION_RAD_S, "rad/s")


def _size(unit: str, sizes: dict[str, float], usual: str) -> float:
    if (named := unit_named(unit)) in sizes:
        return sizes[named]
    match = re.fullmatch(r"\s*(\d+\.?\d*(?:e\d+)?|\.\d+)\s*(?:(?:per|/)(.+))?", unit, re.I)
    if not match or not 1e-3 <= float(match[1]) <= 1e9:
        return math.nan
    return sizes.get(unit_named(match[2] or usual) or "", math.nan) / float(match[1])
