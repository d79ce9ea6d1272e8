"""A bounded, varied sample of unlabelled motion, on its way to the outbox."""

import logging
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from actiserv._client.bodies import packed_windows
from actiserv._client.clock import StreamClock
from actiserv._client.outbox import Outbox
from actiserv._recognizer import Result
from actiserv_core.errors import OutboxFullError, StorageError
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import HOP_S, to_counts
from actiserv_core.wire.wear import PIECE_WINDOWS

log = logging.getLogger("actiserv")

_FEWEST_WINDOWS = 3
_ALLOWANCE = 60.0
_PIECES_AN_HOUR = 1.0


class WearSampler:
    """Each answer has an allowance of pieces, so hours of sitting leave room for the stairs."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._lock = threading.Lock()
        self._unfinished: dict[StreamClock, tuple[Model, list[Result]]] = {}
        self._spent: dict[str, float] = {}

    def hear(self, results: Sequence[Result], model: Model, clock: StreamClock) -> None:
        with self._lock:
            piece, finished = self._unfinished.get(clock, (model, []))[1], []
            for result in results:
                follows = piece and abs(result.start_s - piece[-1].start_s - HOP_S) < 0.01
                if not follows or len(piece) == PIECE_WINDOWS:
                    finished.append(piece)
                    piece = []
                piece.append(result)
            self._unfinished[clock] = model, piece
            self._keep(finished, model, clock)

    def flush(self) -> None:
        with self._lock:
            for clock, (model, piece) in list(self._unfinished.items()):
                if len(piece) >= _FEWEST_WINDOWS:
                    del self._unfinished[clock]
                    self._keep([piece], model, clock)

    def _keep(self, pieces: list[list[Result]], model: Model, clock: StreamClock) -> None:
        """Recognition goes on whatever happens to the disk."""
        if records := list(self._records(pieces, model, clock)):
            try:
                self._outbox.add("wear", records)
            except (OutboxFullError, StorageError) as error:
                log.warning("Some wear is not shared: %s", error)

    def _records(
        self, pieces: list[list[Result]], model: Model, clock: StreamClock
    ) -> Iterator[dict[str, Any]]:
        for piece in pieces:
            if len(piece) >= _FEWEST_WINDOWS and self._afford(piece):
                counts = to_counts(np.stack([result.samples for result in piece]))
                yield {
                    "started_at": clock.at(piece[0].start_s).isoformat(timespec="milliseconds"),
                    "signal": packed_windows(counts, gravity=model.sensors != "linear"),
                }

    def _afford(self, piece: list[Result]) -> bool:
        earned = _PIECES_AN_HOUR * len(piece) * HOP_S / 3600
        self._spent = {kind: max(spent - earned, 0) for kind, spent in self._spent.items()}
        kind = piece[len(piece) // 2].activity
        spent = self._spent.get(kind, 0) + len(piece) / PIECE_WINDOWS
        if spent <= _ALLOWANCE:
            self._spent[kind] = spent
        return spent <= _ALLOWANCE
