"""Timelines written by hand, for tests of what is made of them, and days in bulk."""

from datetime import UTC, date, datetime, time, timedelta

import numpy as np
from sqlalchemy import bindparam, func, insert, select, update

from actiserv_core.day.days import Rules, days_in
from actiserv_core.day.measures import COUNTS_PER_MG, ONE_G
from actiserv_core.day.track import HOP_MS, NO_OFFSET, Answer, from_windows
from actiserv_core.wire.timeline import MOST_WINDOWS
from actiserv_server.days import ledger
from actiserv_server.days.tables import Day, Reckoning
from actiserv_server.wearers.tables import Wearer

ACTIVITIES = ("sitting", "walking", "running")
MODEL = "0123456789ab"

# The activity, unknown, steps a hop, spread in counts, and ENMO in mg.
_KINDS = {
    "table": (0, 0, 0, 5, 0),
    "sitting": (0, 0, 0, 60, 10),
    "walking": (1, 0, 2, 600, 150),
    "running": (2, 0, 4, 2000, 600),
    "strange": (1, 1, 0, 300, 60),
}


def windows_of(start, *plan):
    """Rows of `wire.timeline.FIELDS` with times since 1970, for pairs of a kind and its minutes."""
    parts, first = [], 0
    for kind, minutes in plan:
        numbers = first + np.arange(round(minutes * 60_000 / HOP_MS))
        first += len(numbers)
        if kind != "gap":
            activity, unknown, steps, spread, enmo_mg = _KINDS[kind]
            enmo = round(enmo_mg * COUNTS_PER_MG)
            row = [0, activity, unknown, 30_000, steps, 0, 0, ONE_G, spread, enmo, 2 * enmo]
            parts.append(rows := np.tile(row, (len(numbers), 1)))
            rows[:, 0] = round(start.timestamp() * 1000) + (numbers - 1) * HOP_MS
    return np.concatenate(parts)


def track_from(windows, offset_min=NO_OFFSET, source="device"):
    answers = [Answer(name, "any", MODEL, source, True) for name in ACTIVITIES]
    return from_windows(answers, windows, offset_min)


def share(device, start, *plan, activities=ACTIVITIES, **more):
    windows = windows_of(start, *plan)
    for part in np.split(windows, range(MOST_WINDOWS, len(windows), MOST_WINDOWS)):
        start_ms = int(part[0, 0])
        part[:, 0] -= start_ms
        said = {"model": MODEL, "activities": activities, "contexts": activities, **more}
        device("PUT", "/timelines/any", {"start_ms": start_ms, "windows": part.tolist(), **said})


def fill_days(sessions, wearer_ids, days=180, *, until=None):
    """The same days for each wearer, of about 300 bouts. Their timelines are left out."""
    rng, until = np.random.default_rng(0), until or date.today()
    names = ("date", "valid", "recorded_min", "worn_min", "totals", "bouts", "revision")
    values = [bindparam(name, type_=Day.__table__.c[name].type) for name in names]
    ranked = select(Wearer.id).where(Wearer.id.in_(wearer_ids)).subquery()
    values[-1] += func.row_number().over(order_by=ranked.c.id)
    copying = insert(Day.__table__).from_select(["wearer_id", *names], select(ranked.c.id, *values))
    with sessions.begin() as session:
        revision = session.scalar(select(Reckoning.revision))
        for back in range(days):
            day = _any_day(until - timedelta(days=back), rng)
            row = {name: day.totals.get(name) for name in names}
            entries = ledger.revised([], ledger.entries_of(day.bouts), revision + 1)
            row |= {"date": day.date, "totals": day.totals, "bouts": ledger.pack(entries)}
            session.execute(copying, row | {"revision": revision})
            revision += len(wearer_ids)
        session.execute(update(Reckoning).values(revision=revision))


def _any_day(day, rng):
    kinds = rng.choice(["walking", "running", "strange"], 150, p=[0.7, 0.05, 0.25])
    waking = [one for kind in kinds for one in (("sitting", rng.exponential(5)), (kind, 1.5))]
    plan = [("table", rng.uniform(300, 500)), *waking, ("table", 600)]
    track = track_from(windows_of(datetime.combine(day, time(), UTC), *plan))
    return next(days_in(track, Rules(), only=[day]))
