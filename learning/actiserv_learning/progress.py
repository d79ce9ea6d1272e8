"""How long work tells whoever waits for it."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

Item = TypeVar("Item")


class Watcher(Protocol):
    def track(
        self, items: Iterable[Item], description: str, total: int | None = None
    ) -> Iterable[Item]:
        """The same items. `total` is needed where they have no length."""

    def warn(self, message: str) -> None: ...


class Unwatched:
    def track(
        self, items: Iterable[Item], description: str, total: int | None = None
    ) -> Iterable[Item]:
        return items

    def warn(self, message: str) -> None:
        pass


UNWATCHED = Unwatched()
