"""Sending a study to a service. It is read whole first, so that a bad study stores nothing."""

import base64
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from tempfile import TemporaryFile
from typing import Any

from rich.progress import Progress

from actiserv import RefusedError
from actiserv.transport import Connection
from actiserv_core.wire.signal import pack_signal
from actiserv_readers.study import Entry, Part, Study, stored_name


def send_study(
    api: Connection, study: Study, entries: Sequence[Entry], bars: Progress
) -> Counter[str]:
    """Count the recordings that were `added`, `relabelled` and `unchanged`."""
    counts = Counter(added=0, relabelled=0, unchanged=0)
    with TemporaryFile() as spool:
        total = 0
        for entry, part in study.parts(bars.track(entries, description="Reading the study")):
            spool.write(json.dumps(_body(study, entry, part)).encode() + b"\n")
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


def _body(study: Study, entry: Entry, part: Part) -> dict[str, Any]:
    labels = [
        asdict(span) | {"end_s": span.end_s if math.isfinite(span.end_s) else None}
        for span in part.spans
    ]
    return {
        "study": stored_name(study.name),
        "wearer": entry.wearer,
        "name": part.name,
        "visit": entry.visit,
        "labels": labels,
        "signal": {"packed": base64.b64encode(pack_signal(part.recording)).decode()},
    }
