"""Live recognition on a device."""

import os
from dataclasses import dataclass, field, replace
from typing import Self

from numpy.typing import ArrayLike

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.model.decisions import Decider, require_readable
from actiserv_core.model.fixed import ONE
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import Profile, axes_of, from_counts, profile_named
from actiserv_core.signal.stream import Stream
from actiserv_core.signal.windows import Windows


@dataclass(frozen=True)
class Result:
    """The answer for one window of 2.56 s.

    `activity` uses the past too, `window_activity` this window alone. `reliability` is the chance
    that `activity` is right if the activity is one that the model knows; `unknown` says that it
    looks like none of them. `samples` is the window at 50 Hz, and `model` the model's name.
    `steps` are those since the result before; a walk's first come together, once it is sure.
    """

    start_s: float
    activity: str
    window_activity: str
    context: str
    reliability: float
    unknown: bool
    model: str
    samples: Floats = field(repr=False, compare=False)
    steps: int = field(default=0, compare=False)


class Recognizer:
    """Turns a stream of samples into a result every 1.28 s. It needs no network.

    Without a model it uses the starter for `sensors`. Results less reliable than
    `min_reliability` are left out, and their steps go to the next.
    """

    def __init__(
        self,
        model: Model | None = None,
        *,
        sensors: Profile | None = None,
        min_reliability: float = 0.0,
    ) -> None:
        if not 0 <= min_reliability <= 1:
            raise InputError(f"min_reliability is {min_reliability}; it must be from 0 to 1.")
        if model is not None and not isinstance(model, Model):
            raise InputError("Recognizer() takes a Model. For a file, use Recognizer.load(path).")
        self._model = model or Model.starter(sensors or "accel+gyro")
        if sensors is not None:
            require_readable(self._model, profile_named(sensors))
        self.min_reliability = min_reliability
        self._steps_left_out = 0
        self.reset()

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        sensors: Profile | None = None,
        min_reliability: float = 0.0,
    ) -> Self:
        return cls(Model.load(path), sensors=sensors, min_reliability=min_reliability)

    @property
    def model(self) -> Model:
        return self._model

    def push(
        self, chunk: ArrayLike, *, rate_hz: float | None = None, time_s: ArrayLike | None = None
    ) -> list[Result]:
        """Add samples (n, 3) or (n, 6), and get a result for each window that they complete."""
        kept = []
        for result in self._recognize(chunk, rate_hz, time_s):
            if result.reliability < self.min_reliability:
                self._steps_left_out += result.steps
            elif self._steps_left_out:
                kept.append(replace(result, steps=result.steps + self._steps_left_out))
                self._steps_left_out = 0
            else:
                kept.append(result)
        return kept

    def _recognize(
        self, chunk: ArrayLike, rate_hz: float | None, time_s: ArrayLike | None
    ) -> list[Result]:
        samples, timing = self._stream.check(chunk, rate_hz, time_s)
        if samples.shape[1] < self._axes_read:
            require_readable(self._model, "accel")
        results = []
        for windows in self._stream.push(samples, timing):
            results += self._results(windows)
        return results

    def use(self, model: Model) -> None:
        """Take another model from the next window on. Samples already pushed are kept."""
        if (model.sensors == "linear") != (self._model.sensors == "linear"):
            require_readable(model, self._model.sensors)
        self._model, self._axes_read = model, axes_of(model.sensors)
        self._decide.use(model)

    def apply_mask(self, mask: bytes) -> None:
        self.use(self._model.with_mask(mask))

    def remove_mask(self) -> None:
        self.use(self._model.with_mask(None))

    def reset(self) -> None:
        """Forget the stream, as if nothing had been pushed."""
        self._stream = Stream(gravity=self._model.sensors != "linear")
        self._decide = Decider(self._model)
        self._axes_read = axes_of(self._model.sensors)
        self._steps_left_out = 0

    def _results(self, windows: Windows) -> list[Result]:
        if windows.first[0]:
            self._decide = Decider(self._model)
        decided, model = self._decide(windows.counts), self._model
        columns = windows.start_s, decided.live, decided.window, decided.reliability
        rows = zip(*(c.tolist() for c in (*columns, decided.unknown, decided.steps)), strict=True)
        return [
            Result(
                start_s=start_s,
                activity=model.activities[live],
                window_activity=model.activities[window],
                context=model.contexts[live],
                reliability=reliability / ONE,
                unknown=unknown,
                model=model.name,
                samples=from_counts(windows.counts[row]),
                steps=steps,
            )
            for row, (start_s, live, window, reliability, unknown, steps) in enumerate(rows)
        ]
