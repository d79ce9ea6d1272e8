"""One colour for each activity, the same in the dashboard, on the phone and in every report."""

import zlib
from collections.abc import Iterable

NO_ACTIVITY = "#8b93a1"
"""For what is unlabelled or unknown. No activity gets it."""

# Middle tones, which show on a white page and on a dark one. Neighbours differ most.
_COLOURS = (
    "#3b82f6",
    "#ef5350",
    "#9b6cf0",
    "#14a99a",
    "#e9a21b",
    "#e668b3",
    "#5aab3c",
    "#a9744f",
    "#38bdf0",
    "#f47c2c",
    "#5a5fd0",
    "#b0b52a",
    "#b93a6b",
    "#2b7f8e",
    "#c9a0f5",
    "#2f7d4a",
    "#f2a08c",
    "#6fd0a8",
)
_FAMILIAR = (
    "walking",
    "running",
    "sitting",
    "standing",
    "upstairs",
    "downstairs",
    "cycling",
    "lying",
)


def activity_colours(activities: Iterable[str]) -> dict[str, str]:
    """A `#rrggbb` for each name, all different for up to 18.

    Familiar activities always have the same colour, and any other has one that follows from its
    name. Where two want the same, the earlier keeps it, so adding to the end changes no colour.
    """
    slots: dict[str, int] = {}
    for name in dict.fromkeys(activities):
        wishes = _wishes(name)
        taken = set(slots.values())
        slots[name] = next((slot for slot in wishes if slot not in taken), wishes[0])
    return {name: _COLOURS[slot] for name, slot in slots.items()}


def _wishes(name: str) -> list[int]:
    familiar, spare = range(len(_FAMILIAR)), range(len(_FAMILIAR), len(_COLOURS))
    own = [_FAMILIAR.index(name)] if name in _FAMILIAR else []
    first = zlib.crc32(name.encode()) % len(spare)
    return [*own, *spare[first:], *spare[:first], *reversed(familiar)]
