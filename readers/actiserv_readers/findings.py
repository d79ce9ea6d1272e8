"""What the reader concluded about a file, and why."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple, SupportsInt

from actiserv_core.errors import InputError

NO_GRAVITY = (
    "Without gravity, postures cannot be told apart: the linear profile is used, and sitting, "
    "standing and lying are all reported as still."
)


class ReadWarning(UserWarning):
    """A file was read, but something in it had to be inferred, mended or left out."""


class Verdict(NamedTuple):
    value: str
    reason: str
    inferred: bool = False


@dataclass(frozen=True)
class Finding:
    topic: str
    conclusion: str
    reason: str


@dataclass
class Findings:
    conclusions: list[Finding] = field(default_factory=list)
    # By the code of a refusal: what the reader did that may have brought it about.
    causes: dict[str, str] = field(default_factory=dict)
    _warnings: list[str] = field(default_factory=list)
    _repairs: Counter[str] = field(default_factory=Counter)

    def conclude(self, topic: str, conclusion: str, reason: str, *, doubt: str = "") -> None:
        """`doubt` names the option that overrides an inference, and makes it a warning too."""
        self.conclusions.append(Finding(topic, conclusion, reason))
        if doubt:
            self.warn(f"{topic.capitalize()} taken as {conclusion}: {reason}. If not, use {doubt}.")

    def tell(self, topic: str, verdict: Verdict, option: str) -> None:
        self.conclude(topic, *verdict[:2], doubt=option if verdict.inferred else "")

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

    def count(self, repair: str, times: SupportsInt) -> None:
        if times:
            self._repairs[repair] += int(times)

    def explained(self, error: InputError) -> InputError:
        cause = self.causes.get(error.code)
        return InputError(f"{error} {cause}", code=error.code) if cause else error

    @property
    def warnings(self) -> list[str]:
        repairs = (f"{repair}: {times:,}." for repair, times in self._repairs.items())
        return [*self._warnings, *repairs]
