"""A recogniser that keeps up with a wearer's releases."""

import logging
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TypeAlias

from numpy.typing import ArrayLike

from actiserv._client.clock import StreamClock
from actiserv._client.releases import Releases
from actiserv._recognizer import Recognizer, Result
from actiserv_core.errors import ActiServError
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import WINDOW_S, Profile

log = logging.getLogger("actiserv")

Listener: TypeAlias = Callable[[Sequence[Result], Model, StreamClock], None]
"""Is told the results of each push that has any, however unreliable."""


class FollowingRecognizer(Recognizer):
    """It changes model only inside `push`, so `sync` may run on another thread or process."""

    def __init__(
        self,
        releases: Releases,
        *,
        sensors: Profile,
        min_reliability: float,
        started_at: datetime | None = None,
        listeners: Sequence[Listener] = (),
    ) -> None:
        self._releases = releases
        self._release = releases.current()
        self._listeners = listeners
        model = self._release.model if self._release else Model.starter(sensors)
        super().__init__(model, min_reliability=min_reliability)
        self._clock = StreamClock(started_at)

    def reset(self) -> None:
        """`started_at` was the last stream's, so the next takes its time from the device."""
        super().reset()
        self._clock = StreamClock()

    def _recognize(
        self, chunk: ArrayLike, rate_hz: float | None, time_s: ArrayLike | None
    ) -> list[Result]:
        if (release := self._releases.current()) and release != self._release:
            self._release = release
            try:
                self.use(release.model)
            except ActiServError as error:
                log.warning("Release %d does not suit this stream: %s", release.number, error)
        if results := super()._recognize(chunk, rate_hz, time_s):
            self._clock.reach(results[-1].start_s + WINDOW_S)
            for listener in self._listeners:
                listener(results, self.model, self._clock)
        return results
