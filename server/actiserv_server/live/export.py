"""A wearer's live data, for the export of everything that is stored about them."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain
from zipfile import ZipFile

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.signal.grid import HOP_S
from actiserv_server.live.readings import ROW, Sensor
from actiserv_server.live.tables import LiveBatch, LiveWindow
from actiserv_server.live.timeline import moment
from actiserv_server.wearers.tables import Wearer

_ANSWER = ("activity", "context", "reliability", "unknown", "model")


def export_live(session: Session, wearer: Wearer, archive: ZipFile) -> None:
    """Add `live/timeline.csv` and `live/readings.csv`, where there is anything to put in them."""
    _write(archive, "live/timeline.csv", ("start", *_ANSWER), _windows(session, wearer))
    _write(archive, "live/readings.csv", ("sensor", "time", *"xyz"), _readings(session, wearer))


def _windows(session: Session, wearer: Wearer) -> Iterator[list[object]]:
    own = select(LiveWindow).filter_by(wearer_id=wearer.id).order_by(LiveWindow.hop)
    for window in session.scalars(own.execution_options(yield_per=5000)):
        answer = (getattr(window, name) for name in _ANSWER)
        yield [moment(window.hop * HOP_S).isoformat(), *answer]


def _readings(session: Session, wearer: Wearer) -> Iterator[list[object]]:
    own = select(LiveBatch.readings).filter_by(wearer_id=wearer.id).order_by(LiveBatch.first_s)
    for readings in session.scalars(own.execution_options(yield_per=10)):
        for sensor, time_s, values in np.frombuffer(readings, ROW):
            yield [Sensor(sensor).name.lower(), time_s, *values]


def _write(
    archive: ZipFile, name: str, header: Iterable[str], rows: Iterator[list[object]]
) -> None:
    if first := next(rows, None):
        with io.TextIOWrapper(archive.open(name, "w"), "utf-8", newline="") as text:
            csv.writer(text, lineterminator="\n").writerows(chain([header, first], rows))
