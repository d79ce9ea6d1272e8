"""JSON and CBOR exports, each sensor as a CSV file."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import PurePosixPath
from typing import Any

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import File, Scratch, damaged, too_large_to_hold
from actiserv_readers.containers.flattening import WANTED_SENSORS, flat_records
from actiserv_readers.containers.text import decoded_blocks
from actiserv_readers.limits import (
    DEEPEST_DOCUMENT,
    LARGEST_CBOR_BYTES,
    LARGEST_WHOLE_BYTES,
    MOST_JSON_VALUES,
    MOST_TABLES,
)
from actiserv_readers.units import names_axes, squash, unit_named

EDGE_IMPULSE_TITLE = "Edge Impulse"

_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")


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
        records = chain.from_iterable(map(flat_records, chain([first], objects)))
        return _list_sensors(file.path, records)
    except InputError:
        raise
    except RecursionError as error:
        raise _too_deep(file.name) from error
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError, csv.Error) as error:
        raise InputError(
            f"{file.name} holds no samples in a layout that is known. Export it again, or as CSV.",
            code="not_motion",
        ) from error


def _list_sensors(path: PurePosixPath, records: Iterable[dict[str, Any]]) -> list[File]:
    """Sort flat records into a file for each motion sensor."""
    scratch, paths = Scratch(), list[PurePosixPath]()
    writers: dict[str, list[csv.DictWriter[str]]] = {}
    with ExitStack() as streams:
        for record in records:
            sensor = squash(str(record.pop("sensor", ""))[:100])
            writer = next((one for one in writers.get(sensor, ()) if _suits(one, record)), None)
            if writer is None:
                if not _is_wanted(sensor, record) or len(paths) == MOST_TABLES:
                    continue
                location = scratch.folder / str(len(paths))
                stream = streams.enter_context(
                    location.open("w", encoding="utf-8", newline="", errors="replace")
                )
                writer = csv.DictWriter(stream, list(record), extrasaction="ignore")
                writer.writeheader()
                writers.setdefault(sensor, []).append(writer)
                paths.append(path / f"{sensor}.csv" if sensor else path)
            writer.writerow(record)
    return [scratch.file(str(number), path) for number, path in enumerate(paths)]


def _is_wanted(sensor: str, record: dict[str, Any]) -> bool:
    """Axes under an unknown name may be another device's, and must not vanish."""
    if WANTED_SENSORS.search(sensor):
        return True
    return not re.search("mag|orient|compass|loc|rotation|pos", sensor) and names_axes(record)


def _suits(writer: "csv.DictWriter[str]", record: dict[str, Any]) -> bool:
    """Not if the record has only other axes, as after a first record that describes the device."""
    new = record.keys() - writer.fieldnames
    return not (new and names_axes(new)) or names_axes(record.keys() - new)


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


def _cbor_object(file: File) -> Any:
    try:
        import cbor2
    except ModuleNotFoundError:
        # It has no wheel for Intel Macs, so it is left out there.
        raise InputError(
            f"{file.name} is CBOR, which needs the package cbor2. Install it, or export JSON.",
            code="missing_extra",
        ) from None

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
