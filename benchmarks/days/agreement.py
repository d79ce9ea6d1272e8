"""A day's ENMO, intensity and wear time beside scikit-digital-health's, and its stored size.

Needs the peers' environment; see benchmarks/requirements.txt.
"""

import time
import warnings

import click
import numpy as np
from skdh.activity.metrics import metric_enmo
from skdh.preprocessing import AccelThresholdWearDetection, CalibrateAccelerometer

from actiserv import Model, Recording
from actiserv_core.arrays import Floats
from actiserv_core.day import packing
from actiserv_core.day.days import Rules, days_in
from actiserv_core.day.track import pooled
from actiserv_core.day.tracking import classify_and_measure
from actiserv_core.signal.grid import GRAVITY_MS2, RATE_HZ
from actiserv_server.days import ledger
from benchmarks.days.wrists import wrist_day, wrist_pieces
from benchmarks.page import Table

_EPOCH = 5 * RATE_HZ
_GAINS, _OFFSETS_G = np.array([1.03, 0.98, 1.02]), np.array([0.04, -0.03, 0.03])


@click.command(help=__doc__)
@click.option("--seed", default=0, show_default=True)
def main(seed: int) -> None:
    day = wrist_day(wrist_pieces(), seed)
    faulty = day * _GAINS + _OFFSETS_G * GRAVITY_MS2
    rows = []
    for sensor, samples in (("faultless", day), ("out by up to 3% and 40 mg", faulty)):
        for tool, measure in (("ActiServ", _ours), ("scikit-digital-health", _theirs)):
            started_s = time.process_time()
            rows.append([sensor, tool, *measure(samples), time.process_time() - started_s])
    rows.append([sensor, "the same, uncalibrated", *_theirs(faulty, calibrate=False), None])
    columns = ("sensor", "by", "worn, min", "ENMO, mg", "light, min", "MVPA, min", "CPU, s")
    print(Table("agreement", columns, rows).markdown())


def _ours(samples: Floats) -> list[float]:
    recording = Recording.from_samples(samples, rate_hz=RATE_HZ)
    track = classify_and_measure(Model.starter("accel"), [recording]).track("file", 0)
    day = next(days_in(track, Rules()))
    timeline_bytes = sum(len(packing.pack(block)) for _, block in packing.blocks_of(pooled(track)))
    bouts_bytes = len(ledger.pack(ledger.entries_of(day.bouts)))
    print(f"Stored: {timeline_bytes:,} bytes of timeline, and {bouts_bytes:,} of bouts.")
    return [day.totals[name] for name in ("worn_min", "enmo_mg", "light_min", "mvpa_min")]


def _theirs(samples: Floats, *, calibrate: bool = True) -> list[float]:
    given = {"time": np.arange(len(samples)) / RATE_HZ, "fs": RATE_HZ}
    accel = samples / GRAVITY_MS2
    if calibrate:
        with warnings.catch_warnings(action="ignore"):
            found = CalibrateAccelerometer(min_hours=12).predict(accel=accel, **given)
        accel = found.get("accel", accel)
    worn = np.zeros(len(accel), bool)
    for start, stop in AccelThresholdWearDetection().predict(accel=accel, **given)["wear"]:
        worn[start:stop] = True
    enmo_mg = 1000 * metric_enmo(accel, wlen=_EPOCH)[worn[::_EPOCH]]
    _, light, mvpa = np.bincount(np.searchsorted([40, 100], enmo_mg, "right")) / 12
    return [float(figure) for figure in (len(enmo_mg) / 12, enmo_mg.mean(), light, mvpa)]


if __name__ == "__main__":
    main()
