"""From the readings that Sensor Logger pushes to a recording in the product's units."""

import math
import struct
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from operator import itemgetter
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from actiserv_core.arrays import lengths
from actiserv_core.signal.grid import GRAVITY_MS2
from actiserv_core.signal.recording import Recording
from actiserv_readers.findings import NO_GRAVITY
from actiserv_readers.limits import HARDEST_MS2
from actiserv_readers.options import Sign
from actiserv_readers.timing.align import Follower
from actiserv_readers.timing.blocks import Block
from actiserv_readers.units import squash

ROW = np.dtype([("sensor", "u1"), ("time_s", "<f8"), ("values", "<f4", 3)])
_PACKED_ROW = struct.Struct("<Bd3f")
Rows: TypeAlias = NDArray[Any]
Device: TypeAlias = Literal["phone", "watch"]


class Reading(Protocol):
    """One entry of a message's payload."""

    name: str
    time: float | None  # nanoseconds since 1970
    values: Any
    accuracy: Any


class Sensor(IntEnum):
    """Named as the app names them. The numbers are stored."""

    TOTALACCELERATION = 0
    ACCELEROMETER = 1
    GRAVITY = 2
    ACCELEROMETERUNCALIBRATED = 3
    GYROSCOPE = 4
    GYROSCOPEUNCALIBRATED = 5
    WRIST_ACCELERATION = 6
    WRIST_GRAVITY = 7
    WRIST_ROTATION = 8


_WRIST = {
    Sensor.WRIST_ACCELERATION: "acceleration",
    Sensor.WRIST_GRAVITY: "gravity",
    Sensor.WRIST_ROTATION: "rotationRate",
}
_PHONE_ROTATION = (Sensor.GYROSCOPE, Sensor.GYROSCOPEUNCALIBRATED)
_IPHONE = (
    "The message has no mark of Android, so it is read as an iPhone's. If it is not, or "
    "Standardise Units is on, add sign=android to the address."
)
_BOTH = "The watch is read, and the phone is not. For the phone, add device=phone to the address."
_NOTHING = "No acceleration has arrived. Switch on Accelerometer and Gravity, or Wrist Motion."


class Way(NamedTuple):
    acceleration: Sensor
    added: Sensor | None
    rotations: tuple[Sensor, ...]
    gravity: bool


_WATCH = Way(Sensor.WRIST_ACCELERATION, Sensor.WRIST_GRAVITY, (Sensor.WRIST_ROTATION,), True)
_PHONE = (
    Way(Sensor.TOTALACCELERATION, None, _PHONE_ROTATION, True),
    Way(Sensor.ACCELEROMETER, Sensor.GRAVITY, _PHONE_ROTATION, True),
    Way(Sensor.ACCELEROMETERUNCALIBRATED, None, _PHONE_ROTATION, True),
    Way(Sensor.ACCELEROMETER, None, (), False),
)
# A watch that sends is on a wrist, and its phone may be on a desk.
_WAYS = {None: (_WATCH, *_PHONE), "watch": (_WATCH,), "phone": _PHONE}


def motion_rows(payload: Iterable[Reading]) -> Rows:
    """Whatever is not a sound reading of a motion sensor is dropped here."""
    return np.frombuffer(b"".join([row for reading in payload for row in _rows_of(reading)]), ROW)


def is_android(payload: Iterable[Reading]) -> bool:
    return any(
        (reading.accuracy is not None and any(_rows_of(reading)))
        or any(one is Sensor.TOTALACCELERATION for one, _ in _sensors_named(reading.name[:100]))
        for reading in payload
    )


def merge(
    rows: Rows, *, android: bool, sign: Sign | None, device: Device | None
) -> tuple[Recording | None, list[str]]:
    """Acceleration, with gravity if any sensor has it, on a clock that counts from 1970."""
    blocks = {Sensor(sensor): _block(rows, sensor) for sensor in np.unique(rows["sensor"])}
    ways = [way for way in _WAYS[device] if {way.acceleration, way.added} <= {*blocks, None}]
    if not ways:
        return None, [_NOTHING]
    way = ways[0]
    time_s, values = blocks[way.acceleration].time_s, blocks[way.acceleration].values
    if way.added is not None:
        values = values + Follower(iter([blocks[way.added]])).at(time_s)
    pulling = blocks[way.acceleration if way.added is None else way.added]
    in_g = way.gravity and (way is _WATCH or not android) and _is_in_g(pulling)
    if sign is None and not android:
        sign = _sign_by_units(blocks, way)
    apple = sign == "apple" if sign else not android
    values = values * (GRAVITY_MS2 if in_g else 1) * (-1 if apple else 1)
    if rotations := [blocks[sensor] for sensor in way.rotations if sensor in blocks]:
        values = np.concatenate([values, Follower(iter(rotations[:1])).at(time_s)])
    sound = Block(time_s, values).where(np.isfinite(values.sum(axis=0)))
    warnings = [_IPHONE] * (apple and not sign and not in_g) + [NO_GRAVITY] * (not way.gravity)
    warnings += [_BOTH] * (way is _WATCH and len(ways) > 1)
    return Recording(sound.time_s, sound.values.T, way.gravity) if sound else None, warnings


def _is_in_g(pulling: Block) -> bool:
    return bool(np.median(lengths(pulling.values)) < 4)


def _sign_by_units(blocks: dict[Sensor, Block], way: Way) -> Sign | None:
    """No message says whether Standardise Units is on, but it changes these sensors' unit."""
    telling = Sensor.WRIST_GRAVITY if way is _WATCH else Sensor.ACCELEROMETERUNCALIBRATED
    if telling not in blocks:
        return None
    return "apple" if _is_in_g(blocks[telling]) else "android"


def _rows_of(reading: Reading) -> Iterator[bytes]:
    time, values = reading.time, reading.values
    if not isinstance(values, dict) or not time or not math.isfinite(time):
        return
    for sensor, axes_of in _sensors_named(reading.name[:100]):
        try:
            x, y, z = map(float, axes_of(values))
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
        if abs(x) <= HARDEST_MS2 and abs(y) <= HARDEST_MS2 and abs(z) <= HARDEST_MS2:
            yield _PACKED_ROW.pack(sensor, time / 1e9, x, y, z)


@lru_cache(256)
def _sensors_named(name: str) -> list[tuple[Sensor, Callable[[dict[str, Any]], Any]]]:
    """A message has hundreds of readings, under a few names."""
    if (name := squash(name).upper()) == "WRISTMOTION":
        return [(one, itemgetter(*(stem + axis for axis in "XYZ"))) for one, stem in _WRIST.items()]
    return [(Sensor[name], itemgetter(*"xyz"))] if name in Sensor.__members__ else []


def _block(rows: Rows, sensor: int) -> Block:
    own = rows[rows["sensor"] == sensor]
    time_s, first = np.unique(own["time_s"], return_index=True)
    return Block(time_s, own["values"][first].T.astype(np.float64))
