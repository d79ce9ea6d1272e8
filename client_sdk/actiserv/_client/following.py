"""A recogniser that keeps up with a wearer's releases."""

import logging

from numpy.typing import ArrayLike

from actiserv._client.releases import Releases
from actiserv._recognizer import Recognizer, Result
from actiserv_core.errors import ActiServError
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import Profile

log = logging.getLogger("actiserv")


class FollowingRecognizer(Recognizer):
    """It changes model only inside `push`, so `sync` may run on another thread or process."""

    def __init__(self, releases: Releases, *, sensors: Profile, min_reliability: float) -> None:
        self._releases = releases
        self._release = releases.current()
        model = self._release.model if self._release else Model.starter(sensors)
        super().__init__(model, min_reliability=min_reliability)

    def push(
        self, chunk: ArrayLike, *, rate_hz: float | None = None, time_s: ArrayLike | None = None
    ) -> list[Result]:
        if (release := self._releases.current()) and release != self._release:
            self._release = release
            try:
                self.use(release.model)
            except ActiServError as error:
                log.warning("Release %d does not suit this stream: %s", release.number, error)
        return super().push(chunk, rate_hz=rate_hz, time_s=time_s)
