"""What a user may say about a file, overriding what the reader would conclude."""

import math
import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from typing import Literal, TypeAlias, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from actiserv_core.errors import InputError
from actiserv_core.signal.grid import FASTEST_HZ, PROFILES, Profile
from actiserv_readers.units import ROTATION_RAD_S, TIME_S, acceleration_ms2, rotation_rad_s

Sign: TypeAlias = Literal["android", "apple"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]

CHOICES: dict[str, tuple[str, ...]] = {
    "gyro_units": tuple(ROTATION_RAD_S),  # or else counts
    "time_units": tuple(TIME_S),
    "sign": get_args(Sign),
    "date_order": get_args(DateOrder),
    "sensors": PROFILES,
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a matter to the reader. `actiserv.read` describes each."""

    rate_hz: float | None = None
    units: str | None = None
    gyro_units: str | None = None
    time_units: str | None = None
    columns: tuple[str, ...] | None = None
    gravity: bool | None = None
    sign: Sign | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    sensors: Profile | None = None
    zero: float | None = None
    device: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices) and name != "gyro_units":
                raise _bad(f"{value!r} is no choice for {name}; use one of {', '.join(choices)}.")
        if self.rate_hz is not None and not 1e-3 <= self.rate_hz <= FASTEST_HZ:
            raise _bad(f"A rate of {self.rate_hz} Hz is impossible; give the rows in a second.")
        if self.units is not None and math.isnan(acceleration_ms2(self.units)):
            raise _bad(f"{self.units!r} is no unit; use m/s2, g, mg or the counts in one g.")
        if self.gyro_units is not None and math.isnan(rotation_rad_s(self.gyro_units)):
            raise _bad(
                f"{self.gyro_units!r} is no unit of rotation; use rad/s, deg/s, mdeg/s or counts, "
                "such as '131 per deg/s'."
            )
        if self.zero is not None and not abs(self.zero) < 1e12:
            raise _bad(f"{self.zero} is no zero; give the value that means no acceleration.")
        if self.columns is not None and len(self.columns) not in (3, 4, 6, 7):
            raise _bad("Name the columns as [time,]ax,ay,az[,gx,gy,gz], by header or number.")
        if self.timezone is not None and parse_zone(self.timezone) is None:
            raise _bad(f"{self.timezone!r} is no time zone; use one like Europe/Berlin or +02:00.")

    @property
    def zone(self) -> tzinfo | None:
        return parse_zone(self.timezone) if self.timezone else None


def parse_zone(text: str) -> tzinfo | None:
    """`Europe/Berlin`, `+02:00`, `-0500` or `GMT -04`."""
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([+-])([01]?\d):?([0-5]\d)?", text.strip(), re.I):
        sign, hours, minutes = offset.groups("0")
        return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))
    try:
        return ZoneInfo(text.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _bad(message: str) -> InputError:
    return InputError(message, code="bad_option")
