"""JSON and CBOR exports, each sensor as a CSV file."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from itertools import chain
from pathlib import PurePosixPath
from typing import Any

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import File, Scratch, damaged, too_large_to_hold
from actiserv_readers.limits import (
    DEEPEST_DOCUMENT,
    LARGEST_CBOR_BYTES,
    LARGEST_WHOLE_BYTES,
    MOST_JSON_VALUES,
    MOST_TABLES,
)
from actiserv_readers.tables.text import decoded_blocks
from actiserv_readers.units import squash, unit_named

EDGE_IMPULSE_TITLE = "Edge Impulse"

_LONGEST_VECTOR = 16  # A longer list of numbers is a column, and no single reading.
_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")
_WANTED_SENSORS = re.compile(r"acc|gyr|grav|motion|metadata|^$", re.I)
_sensor_name = lru_cache(maxsize=MOST_TABLES)(squash)


def is_json(file: File) -> bool:
    start = file.signature.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return re.match(rb'\s*(\[\s*)?\{\s*"', start) is not None


def is_cbor(file: File) -> bool:
    is_map = re.match(rb"(\xd9\xd9\xf7)?[\xa1-\xbf][\x60-\x78]", file.signature) is not None
    return is_map and re.search(rb"protected|payload|interval_ms", file.signature) is not None


def list_document(file: File) -> list[File]:
    objects = iter([_cbor_object(file)]) if is_cbor(file) else json_objects(file)
    try:
        first: Any = next(objects, {})
        if isinstance(payload := first.get("payload", first), dict) and "interval_ms" in payload:
            return [_edge_impulse(file.path, payload)]
        return list_sensors(file.path, chain.from_iterable(map(_records, chain([first], objects))))
    except InputError:
        raise
    except RecursionError as error:
        raise _too_deep(file.name) from error
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError, csv.Error) as error:
        raise InputError(
            f"{file.name} is not laid out as Sensor Logger or Edge Impulse write it. "
            "Export it again, or as CSV.",
            code="not_motion",
        ) from error


def list_sensors(path: PurePosixPath, records: Iterable[dict[str, Any]]) -> list[File]:
    """Sort flat records into a file for each motion sensor."""
    scratch = Scratch()
    writers: dict[str, csv.DictWriter[str]] = {}
    with ExitStack() as streams:
        for record in records:
            sensor = _sensor_name(str(record.pop("sensor", ""))[:100])
            if sensor not in writers:
                if not _WANTED_SENSORS.search(sensor) or len(writers) == MOST_TABLES:
                    continue
                location = scratch.folder / str(len(writers))
                stream = streams.enter_context(
                    location.open("w", encoding="utf-8", newline="", errors="replace")
                )
                writers[sensor] = csv.DictWriter(stream, list(record), extrasaction="ignore")
                writers[sensor].writeheader()
            writers[sensor].writerow(record)
    return [
        scratch.file(str(number), path / f"{sensor}.csv" if sensor else path)
        for number, sensor in enumerate(writers)
    ]


def json_objects(file: File) -> Iterator[Any]:
    """The objects of an array, or of a file with one a line, without holding them all."""
    decode = json.JSONDecoder().raw_decode
    text, failure = "", None
    for block in decoded_blocks(file):
        text, position, failure = text + block, 0, None
        if len(text) > LARGEST_WHOLE_BYTES or sum(map(text.count, ",[")) > MOST_JSON_VALUES:
            limit = f"{LARGEST_WHOLE_BYTES >> 20} MB or {MOST_JSON_VALUES:,} values"
            raise too_large_to_hold(file.name, f"has an object of over {limit}")
        while (position := _skip(text, position)) < len(text):
            try:
                found, position = decode(text, position)
            except RecursionError as error:
                raise _too_deep(file.name) from error
            except ValueError as error:
                failure = error  # Most likely the object goes on in the next block.
                break
            yield found
        text = text[position:]
    if failure:
        raise damaged(file.name, failure)


def _skip(text: str, position: int) -> int:
    between = _BETWEEN_OBJECTS.match(text, position)
    return between.end() if between else position


def _records(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if isinstance(readings := document.get("payload"), list):  # a message of HTTP Push
        for reading in readings:
            marks = {key: reading[key] for key in ("time", "accuracy") if key in reading}
            if isinstance(values := reading.get("values"), dict):
                number = document.get("messageId")
                yield _flat({"sensor": reading["name"], "messageId": number, **marks, **values})
        return
    lists = {
        key: value
        for key, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    }
    columns = {key: value for key, value in document.items() if isinstance(value, list)}
    columns = {key: value for key, value in columns.items() if len(value) > _LONGEST_VECTOR}
    if not lists and columns:
        rows = zip(*columns.values(), strict=True)
        yield from (_flat(dict(zip(columns, row, strict=True))) for row in rows)
    elif not lists:
        yield _flat(document)
    for key, records in lists.items():
        sensor = key if _WANTED_SENSORS.search(key) or len(lists) > 1 else ""
        yield from (_flat({"sensor": sensor, **record}) for record in records)


def _flat(record: dict[str, Any], depth: int = 1) -> dict[str, Any]:
    """`{"acc": {"x": 1}}` and `{"acc": [1, 2, 3]}` both have a column `acc.x`."""
    if depth > DEEPEST_DOCUMENT:
        raise RecursionError
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, list):
            value = dict(zip("xyz" if len(value) == 3 else "0", value, strict=False))
        if isinstance(value, dict):
            inner = _flat(value, depth + 1)
            flat |= inner if key == "values" else {f"{key[:60]}.{n}": inner[n] for n in inner}
        else:
            flat[key] = value
    return flat


def _cbor_object(file: File) -> Any:
    import cbor2

    def refuse(*_: object) -> None:
        raise ValueError("it refers to its own parts")

    # With references, a few bytes can stand for any number of rows.
    references = dict.fromkeys((25, 29), refuse)
    content = file.whole(most_bytes=LARGEST_CBOR_BYTES)
    try:
        return cbor2.loads(content, max_depth=DEEPEST_DOCUMENT, semantic_decoders=references)
    except cbor2.CBORError as error:
        raise damaged(file.name, error) from error


def _edge_impulse(path: PurePosixPath, payload: dict[str, Any]) -> File:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([f"{EDGE_IMPULSE_TITLE} interval: {float(payload['interval_ms']):.12f} ms"])
    axes = ((axis["name"], str(axis.get("units"))[:40]) for axis in payload["sensors"])
    writer.writerow(f"{name} ({unit})" if unit_named(unit) else name for name, unit in axes)
    writer.writerows(row if isinstance(row, list | tuple) else [row] for row in payload["values"])
    return File.in_memory(path, text.getvalue().encode())


def _too_deep(name: str) -> InputError:
    return InputError(
        f"{name} nests deeper than {DEEPEST_DOCUMENT} levels, so it is no recording. Export CSV.",
        code="too_deep",
    )
