"""A wearer's wear and taps in the form that learning takes, and the questions that come of them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Self

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from actiserv import Model
from actiserv_core.arrays import Bools
from actiserv_core.signal.grid import HOP_S, Profile
from actiserv_core.wire.signal import pack_signal, unpack_signal
from actiserv_learning.examples import Examples
from actiserv_learning.personal import as_known_to
from actiserv_learning.wear.questions import Query, choose_questions
from actiserv_learning.wear.reading import read_wear
from actiserv_server.questions.service import AT_ONCE
from actiserv_server.questions.tables import Question
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.wear.tables import WearPiece
from actiserv_workers.sampling import IS_USABLE, SOURCES

_WEAR = "wear"
_MOST_TAPS = 150
_LONGEST_TAP_S = 30
# Nobody remembers what they did at five past two last week.
_REMEMBERED_S = 2 * 86_400


@dataclass(frozen=True)
class Wear:
    """`examples` has the pieces' windows, timed from 1970, and then the taps in their order."""

    pieces: list[WearPiece]
    tap_ids: list[int]
    examples: Examples
    questions: list[Question]

    @classmethod
    def load(cls, session: Session, wearer_id: str, sensors: Profile) -> Self:
        """Taps beyond the latest, and long ones, are left to be read as recordings."""
        pieces = session.scalars(
            select(WearPiece)
            .where(WearPiece.wearer_id == wearer_id, WearPiece.sensors.in_(SOURCES[sensors]))
            .order_by(WearPiece.started_at, WearPiece.id)
            .options(undefer(WearPiece.counts))
        ).all()
        taps = session.scalars(
            select(StoredRecording)
            .filter_by(wearer_id=wearer_id, source="correction")
            .where(IS_USABLE, StoredRecording.sensors.in_(SOURCES[sensors]))
            .where(StoredRecording.duration_s <= _LONGEST_TAP_S)
            .order_by(StoredRecording.id.desc())
            .limit(_MOST_TAPS)
            .options(undefer(StoredRecording.signal))
        ).all()[::-1]
        parts = [Examples.empty(sensors), *map(_of_piece, pieces), *map(_of_tap, taps)]
        questions = session.scalars(select(Question).filter_by(wearer_id=wearer_id)).all()
        examples = Examples.concat([part.as_profile(sensors) for part in parts])
        return cls(list(pieces), [tap.id for tap in taps], examples, list(questions))

    def ask(self, own: Examples, model: Model, dropped: Collection[str]) -> list[Question]:
        """`model` is the set that the wearer's own is made from: it has not learnt its guesses."""
        if not self.pieces:
            return []
        wear = as_known_to(model, self.examples, dropped)
        worn = wear.recording == _WEAR
        queries = choose_questions(
            read_wear(wear, as_known_to(model, own, dropped), model),
            AT_ONCE,
            askable=worn & (wear.start_s > wear.start_s[worn].max() - _REMEMBERED_S),
            standing=self._asked(wear, "open"),
            skipped=self._asked(wear, "skipped"),
        )
        return [self._question(query) for query in queries]

    def _asked(self, wear: Examples, state: str) -> Bools:
        times_s = [each.window_at.timestamp() for each in self.questions if each.state == state]
        asked: Bools = (np.abs(wear.start_s[:, None] - times_s) < HOP_S / 2).any(axis=1)
        return asked

    def _question(self, query: Query) -> Question:
        ends = np.cumsum([piece.window_count for piece in self.pieces])
        piece = self.pieces[number := int(ends.searchsorted(query.row, side="right"))]
        at_s = round(float(query.row - ends[number] + piece.window_count) * HOP_S, 2)
        return Question(
            wearer_id=piece.wearer_id,
            guess=query.guess,
            window_at=datetime.fromtimestamp(round(piece.started_at.timestamp() + at_s, 3), UTC),
            reach_s=round(query.reach_s, 2),
            utc_offset_s=piece.utc_offset_s,
            at_s=at_s,
            signal=pack_signal(piece.recording),
        )


def _of_piece(piece: WearPiece) -> Examples:
    examples = Examples.of_every_window(piece.recording, [], wearer=piece.wearer_id, name=_WEAR)
    return replace(examples, start_s=examples.start_s + piece.started_at.timestamp())


def _of_tap(tap: StoredRecording) -> Examples:
    recording = unpack_signal(tap.signal)
    return Examples.of_every_window(recording, tap.spans, wearer=tap.wearer_id, name=str(tap.id))
