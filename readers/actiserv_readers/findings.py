"""What the reader concluded about a file, and why."""

from collections import Counter
from dataclasses import dataclass, field
from typing import SupportsInt


class ReadWarning(UserWarning):
    """A file was read, but something in it had to be inferred, mended or left out."""


@dataclass(frozen=True)
class Finding:
    topic: str
    conclusion: str
    reason: str


@dataclass
class Findings:
    conclusions: list[Finding] = field(default_factory=list)
    _warnings: list[str] = field(default_factory=list)
    _repairs: Counter[str] = field(default_factory=Counter)

    def conclude(self, topic: str, conclusion: str, reason: str, *, doubt: str = "") -> None:
        """`doubt` names the option that overrides an inference, and makes it a warning too."""
        self.conclusions.append(Finding(topic, conclusion, reason))
        if doubt:
            self.warn(f"{topic.capitalize()} taken as {conclusion}: {reason}. If not, use {doubt}.")

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

    def count(self, repair: str, times: SupportsInt) -> None:
        if times:
            self._repairs[repair] += int(times)

    @property
    def warnings(self) -> list[str]:
        repairs = (f"{repair}: {times:,}." for repair, times in self._repairs.items())
        return [*self._warnings, *repairs]
