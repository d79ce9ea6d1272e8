"""Sending a study to a service. It is read whole first, so that a bad study stores nothing."""

import base64
import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from tempfile import TemporaryFile
from typing import Any

import numpy as np
from rich.progress import Progress

from actiserv import InputError, Recording, RefusedError
from actiserv.transport import Connection
from actiserv_core.signal.checks import require_usable
from actiserv_core.signal.recording import Span
from actiserv_core.wire.signal import pack_signal
from actiserv_readers.study import Entry, Study

_SAMPLES_PER_PART = 500_000
_LONGEST_NAME = 200


def send_study(
    api: Connection, study: Study, entries: Sequence[Entry], bars: Progress
) -> Counter[str]:
    """Count the recordings that were `added`, `relabelled` and `unchanged`."""
    counts = Counter(added=0, relabelled=0, unchanged=0)
    with TemporaryFile() as spool:
        total = 0
        for entry in bars.track(entries, description="Reading the study"):
            for body in _bodies(study, entry):
                spool.write(json.dumps(body).encode() + b"\n")
                total += 1
        spool.seek(0)
        for line in bars.track(spool, total, description="Sending recordings"):
            counts[_send(api, line)] += 1
    if counts["added"] or counts["relabelled"]:
        api.request("POST", "/v1/admin/rounds")
    return counts


def _send(api: Connection, body: bytes) -> str:
    headers = {"Content-Type": "application/json"}
    try:
        answer = api.request("POST", "/v1/admin/imports", content=body, headers=headers)
    except RefusedError as refusal:
        if refusal.status in (401, 403):
            raise
        raise RefusedError(
            f"{json.loads(body)['name']}: {refusal} Importing again will go on from there.",
            code=refusal.code,
            status=refusal.status,
        ) from refusal
    receipt = answer.json("created", "relabelled")
    return "added" if receipt["created"] else "relabelled" if receipt["relabelled"] else "unchanged"


def _bodies(study: Study, entry: Entry) -> Iterator[dict[str, Any]]:
    recording = study.load(entry)
    require_usable(recording, name=entry.file)
    length_s = float(recording.time_s[-1] - recording.time_s[0])
    for span in entry.spans:
        if span.start_s >= length_s:
            raise InputError(
                f"{entry.file} lasts {length_s:g} s, but its label {span.activity!r} starts at "
                f"{span.start_s:g} s. Count seconds from its first sample.",
                code="bad_label",
            )
    count = math.ceil(len(recording) / _SAMPLES_PER_PART)
    edges = np.linspace(0, len(recording), count + 1).astype(int)
    for number, (start, stop) in enumerate(pairwise(edges), start=1):
        part = recording[start:stop]
        if labels := _labels(entry.spans, part, float(part.time_s[0] - recording.time_s[0])):
            name = entry.file if count == 1 else f"{entry.file} part {number}"
            yield {
                "study": study.name[-_LONGEST_NAME:],
                "wearer": entry.wearer,
                "name": name[-_LONGEST_NAME:],
                "visit": entry.visit,
                "labels": labels,
                "signal": {"packed": base64.b64encode(pack_signal(part)).decode()},
            }


def _labels(spans: Sequence[Span], part: Recording, offset_s: float) -> list[dict[str, Any]]:
    end_s = offset_s + part.time_s[-1] - part.time_s[0]
    return [
        {
            "activity": span.activity,
            "start_s": max(span.start_s - offset_s, 0.0),
            "end_s": span.end_s - offset_s if math.isfinite(span.end_s) else None,
        }
        for span in spans
        if span.start_s < end_s and span.end_s > offset_s
    ]
