"""A JSON object as flat records, one for each sample, however its samples are nested."""

import re
from collections.abc import Iterator
from typing import Any

from actiserv_readers.limits import DEEPEST_DOCUMENT
from actiserv_readers.units import names_axes

Record = dict[str, Any]

WANTED_SENSORS = re.compile(r"acc|gyr|grav|motion|metadata|^$", re.I)

_LONGEST_VECTOR = 16  # A longer list of numbers is a column, and no single reading.
_ANY_SENSOR = re.compile(r"sample|data|value|reading|record|row|packet|batch|meas|imu|body", re.I)
# What a packet says of all its samples.
_SHARED = re.compile(r"time|stamp|^ts?$|rate|freq|hz|interval|start|device|type|platform", re.I)
_MOST_SHARED = 8
_BY_WIDTH = {
    3: ["x", "y", "z"],
    4: ["t", "x", "y", "z"],
    6: ["ax", "ay", "az", "gx", "gy", "gz"],
    7: ["t", "ax", "ay", "az", "gx", "gy", "gz"],
}


def flat_records(document: Record) -> Iterator[Record]:
    readings = document.get("payload")
    if not (isinstance(readings, list) and all("name" in one for one in readings[:1])):
        yield from _samples(document, {}, 1)
        return
    for reading in readings:  # a message of Sensor Logger's HTTP Push
        marks = {key: reading[key] for key in ("time", "accuracy") if key in reading}
        if isinstance(values := reading.get("values"), dict):
            marks |= {"device": document.get("deviceId")}
            number = document.get("messageId")
            yield _flat({"sensor": reading["name"], "messageId": number, **marks, **values})


def _samples(node: Record, shared: Record, depth: int) -> Iterator[Record]:
    packets = {key: value for key, value in node.items() if _holds_samples(value, depth)}
    if not packets and not _columns(node):
        yield shared | _flat(node)
        return
    own = [key for key in node if key == "sensor" or _SHARED.search(key)][:_MOST_SHARED]
    shared = shared | {
        key[:60]: str(node[key])[:100] for key in own if isinstance(node[key], str | int | float)
    }
    if not packets:
        columns = _columns(node)
        rows = zip(*columns.values(), strict=True)
        yield from (shared | _flat(dict(zip(columns, row, strict=True))) for row in rows)
    for key, value in packets.items():
        is_sensor = WANTED_SENSORS.search(key) or (len(packets) > 1 and not _ANY_SENSOR.search(key))
        inner = shared | {"sensor": key} if is_sensor else shared
        for item in value if isinstance(value, list) else [value]:
            sample = item if isinstance(item, dict) else _named(item, node.get("columns"))
            yield from _samples(sample, inner, depth + 1)


def _holds_samples(value: object, depth: int) -> bool:
    if depth > DEEPEST_DOCUMENT:
        raise RecursionError
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], dict | list)
    return isinstance(value, dict) and (
        bool(_columns(value)) or any(_holds_samples(inner, depth + 1) for inner in value.values())
    )


def _columns(node: Record) -> Record:
    lists = {key: value for key, value in node.items() if isinstance(value, list)}
    length = max(map(len, lists.values()), default=0)
    columns = {key: value for key, value in lists.items() if len(value) > _LONGEST_VECTOR}
    if not columns and length and names_axes(lists):
        return {key: value for key, value in lists.items() if len(value) == length}
    return columns


def _named(row: list[Any], names: object) -> Record:
    if not (isinstance(names, list) and len(names) == len(row)):
        names = _BY_WIDTH.get(len(row), [])
    return dict(zip(map(str, names), row, strict=False))


def _flat(record: Record, depth: int = 1) -> Record:
    """`{"acc": {"x": 1}}` and `{"acc": [1, 2, 3]}` both have a column `acc.x`."""
    if depth > DEEPEST_DOCUMENT:
        raise RecursionError
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, list):
            value = dict(zip("xyz" if len(value) == 3 else "0", value, strict=False))
        if isinstance(value, dict):
            inner = _flat(value, depth + 1)
            flat |= inner if key == "values" else {f"{key[:60]}.{n}": inner[n] for n in inner}
        else:
            flat[key] = value
    return flat
