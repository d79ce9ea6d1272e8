"""The readings that a wearer has just pushed, for the export of all that is stored about them."""

import csv
import io
from collections.abc import Iterator
from itertools import chain
from zipfile import ZipFile

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_readers.pushes import ROW, Sensor
from actiserv_server.days.keeping import export_days
from actiserv_server.live.tables import LiveBatch
from actiserv_server.wearers.tables import Wearer


def export_live(session: Session, wearer: Wearer, archive: ZipFile) -> None:
    """Add the files of `live/`, where there is anything to put in them."""
    export_days(session, wearer, archive)
    readings = _readings(session, wearer)
    if first := next(readings, None):
        with io.TextIOWrapper(archive.open("live/readings.csv", "w"), "utf-8", newline="") as text:
            rows = chain([["sensor", "time", *"xyz"], first], readings)
            csv.writer(text, lineterminator="\n").writerows(rows)


def _readings(session: Session, wearer: Wearer) -> Iterator[list[object]]:
    own = select(LiveBatch.readings).filter_by(wearer_id=wearer.id).order_by(LiveBatch.first_s)
    for readings in session.scalars(own.execution_options(yield_per=10)):
        for sensor, time_s, values in np.frombuffer(readings, ROW):
            yield [Sensor(sensor).name.lower(), time_s, *values]
