"""Loading windows for training, within a budget however large the database grows."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Row, Select, case, func, select
from sqlalchemy.orm import Session

from actiserv_core.arrays import Counts
from actiserv_core.model.header import MOST_ACTIVITIES
from actiserv_core.signal.grid import PROFILES, WINDOW, Profile
from actiserv_learning.audit import Suspect, without_suspects
from actiserv_learning.examples import FEATURE_VERSION, READABLE_FROM, Examples
from actiserv_server.activities.service import PRIVATE
from actiserv_server.recordings.tables import USABLE, StoredRecording, Window
from actiserv_server.wearers.tables import Wearer

SOURCES = {
    sensors: [source for source in PROFILES if sensors in READABLE_FROM[source]]
    for sensors in PROFILES
}
"""The recordings that each profile can be trained on."""

IS_USABLE = StoredRecording.state.in_(USABLE) | StoredRecording.partly_used

# The rest of a model's room is for a wearer's own activities.
_MOST_SHARED_ACTIVITIES = MOST_ACTIVITIES * 3 // 4
_ENOUGH_TO_SHARE = 3
_FEWEST_RECORDED = 4  # windows: a tap or two is no recording
_PLENTY_S = 300
_ROWS_AT_ONCE = 4000


def choose_members(session: Session, sensors: Profile, most: int) -> dict[str, int]:
    """The consenting wearers to train on, each with the revision of their data.

    Those with plenty of data come first, in the order of their ids. That is as good as random,
    and the same in every round, so a large community's base does not change with every upload.
    """
    labelled_s = func.sum(StoredRecording.labelled_s)
    members = session.execute(
        select(Wearer.id, Wearer.data_revision)
        .join(StoredRecording)
        .where(Wearer.consent, IS_USABLE, StoredRecording.sensors.in_(SOURCES[sensors]))
        .group_by(Wearer.id)
        .order_by(case((labelled_s > _PLENTY_S, _PLENTY_S), else_=labelled_s).desc(), Wearer.id)
        .limit(most)
    )
    return dict(members.all())


def load_community(
    session: Session, wearer_ids: Collection[str], sensors: Profile, most_windows: int
) -> Examples:
    consenting = select(Wearer.id).where(Wearer.id.in_(wearer_ids), Wearer.consent)
    wearer_ids = session.scalars(consenting).all()
    examples = load_examples(
        session, wearer_ids, IS_USABLE, sensors, most_windows, _MOST_SHARED_ACTIVITIES
    )
    return without_wrong_parts(session, examples)


def without_wrong_parts(session: Session, examples: Examples) -> Examples:
    partly = select(StoredRecording.id, StoredRecording.suspicions).filter_by(partly_used=True)
    partly = partly.where(StoredRecording.state == "suspect")
    found = session.execute(partly.where(StoredRecording.wearer_id.in_(examples.wearers)))
    suspects = [
        Suspect(str(number), s["activity"], s["looks_like"], s["share"], tuple(s.get("spans", ())))
        for number, suspicions in found
        for s in suspicions
    ]
    return without_suspects(examples, suspects) if suspects else examples


def with_shared_activities(
    session: Session, community: Examples, kept: Collection[str] = ()
) -> Examples:
    """Keep `kept`, the activities of studies, and those of three wearers or a quarter.

    One wearer's "stroll" would otherwise compete with "walking" in everyone's model. One that
    wearers typed also waits for an operator to share it.
    """
    imported = select(Wearer.id).where(Wearer.id.in_(community.wearers), Wearer.study.is_not(None))
    vouching = set(session.scalars(imported))
    enough = min(_ENOUGH_TO_SHARE, math.ceil(len(community.wearers) / 4))
    shared = np.ones(len(community), bool)
    for activity in community.activities:
        rows = community.activity == activity
        windows = Counter(community.wearer[rows].tolist())
        recorders = sum(count >= _FEWEST_RECORDED for count in windows.values())
        shared[rows] = activity in kept or recorders >= enough or bool(windows.keys() & vouching)
    shared &= ~np.isin(community.activity, session.scalars(PRIVATE).all())
    return community if shared.all() else community.take(shared)


def load_examples(
    session: Session,
    wearer_ids: Collection[str],
    which: ColumnElement[bool],
    sensors: Profile,
    most_windows: int,
    most_activities: int = MOST_ACTIVITIES,
) -> Examples:
    """Their windows in `which` recordings. Past the budget, those with the most are thinned."""
    windows = (
        select(Window.id)
        .join(StoredRecording)
        .where(Window.wearer_id.in_(wearer_ids), StoredRecording.wearer_id.in_(wearer_ids), which)
        .where(StoredRecording.sensors.in_(SOURCES[sensors]))
        .where(StoredRecording.feature_version == FEATURE_VERSION)
    )
    chosen = _within_budget(session, windows, most_windows, most_activities)
    parts = [Examples.empty(sensors)]
    for start in range(0, len(chosen), _ROWS_AT_ONCE):
        rows = _fetch(session, chosen[start : start + _ROWS_AT_ONCE])
        for source in SOURCES[sensors]:
            if alike := [row for row in rows if row.sensors == source]:
                parts.append(_examples(alike, source).as_profile(sensors))
    return Examples.concat(parts)


def fair_share(sizes: Collection[int], budget: int) -> int:
    """The most that each group may keep, if small groups are to keep all they have."""
    shares = range(1, max(sizes, default=1) + 1)
    return bisect_right(shares, budget, key=lambda share: sum(min(n, share) for n in sizes)) or 1


def _within_budget(
    session: Session, windows: Select[int], most_windows: int, most_activities: int
) -> Sequence[int]:
    group = Window.wearer_id, Window.activity
    counting = windows.with_only_columns(Window.activity, func.count()).group_by(*group)
    sizes = session.execute(counting.order_by(*group)).all()
    wearers_by_activity = Counter(activity for activity, _ in sizes)
    kept = [activity for activity, _ in wearers_by_activity.most_common(most_activities)]
    share = fair_share([size for activity, size in sizes if activity in kept], most_windows)
    ranked = (
        windows.add_columns(
            StoredRecording.sensors,
            Window.recording_id,
            func.row_number().over(partition_by=group, order_by=Window.id).label("rank"),
            func.count().over(partition_by=group).label("size"),
        )
        .where(Window.activity.in_(kept))
        .subquery()
    )
    evenly_spaced = (ranked.c.rank * share) % ranked.c.size < share
    in_order = ranked.c.sensors, ranked.c.recording_id, ranked.c.id
    return session.scalars(select(ranked.c.id).where(evenly_spaced).order_by(*in_order)).all()


def _fetch(session: Session, window_ids: Sequence[int]) -> Sequence[Row[*tuple[Any, ...]]]:
    rows = select(Window.__table__, StoredRecording.sensors).join(StoredRecording)
    rows = rows.where(Window.id.in_(window_ids)).order_by(Window.recording_id, Window.id)
    return session.connection().execute(rows).all()


def _examples(rows: Sequence[Row[*tuple[Any, ...]]], sensors: Profile) -> Examples:
    return Examples(
        sensors=sensors,
        windows=_stacked([row.counts for row in rows]).reshape(len(rows), WINDOW, -1),
        features=_stacked([row.features for row in rows]).reshape(len(rows), -1),
        activity=np.array([row.activity for row in rows]),
        wearer=np.array([row.wearer_id for row in rows]),
        recording=np.array([str(row.recording_id) for row in rows]),
        start_s=np.array([row.start_s for row in rows]),
    )


def _stacked(blobs: list[bytes]) -> Counts:
    return np.frombuffer(b"".join(blobs), "<i2").astype(np.int16)
