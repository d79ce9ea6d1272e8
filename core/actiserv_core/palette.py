"""One colour for each activity, the same in the dashboard, on the phone and in every report."""

import zlib
from collections.abc import Iterable

NO_ACTIVITY = "#8b93a1"
"""For what is unlabelled or unknown. No activity gets it."""

# Rest is cool and moving on foot is warm, so that a day reads at a glance. All show on a white
# page and on a dark one, and they differ in lightness too, for those who confuse red and green.
_FAMILIAR = {
    "walking": "#f5991f",
    "running": "#dc2f3c",
    "upstairs": "#f58fc2",
    "downstairs": "#a8389a",
    "cycling": "#3fae4e",
    "vehicle": "#7d5030",
    "standing": "#38d1c9",
    "sitting": "#3d8bf2",
    "lying": "#4a45c4",
    "still": "#b0d0f7",
    "other": "#d9d27a",
}
# Each is about as far as can be from all those before it.
_SPARE = (
    "#107088",
    "#a0c41c",
    "#ac70e8",
    "#ac881c",
    "#f47064",
    "#7c6494",
    "#d064a0",
    "#b8a0f4",
    "#3c7828",
    "#40b8f4",
    "#109494",
)


def activity_colours(activities: Iterable[str]) -> dict[str, str]:
    """A `#rrggbb` for each name, all different for up to 22.

    Familiar activities always have the same colour, and any other has one that follows from its
    name. Where two want the same, the earlier keeps it, so adding to the end changes no colour.
    """
    colours: dict[str, str] = {}
    for name in dict.fromkeys(activities):
        wishes, taken = _wishes(name), set(colours.values())
        colours[name] = next((colour for colour in wishes if colour not in taken), wishes[0])
    return colours


def _wishes(name: str) -> list[str]:
    own = [_FAMILIAR[name]] if name in _FAMILIAR else []
    first = zlib.crc32(name.encode()) % len(_SPARE)
    return [*own, *_SPARE[first:], *_SPARE[:first], *reversed(_FAMILIAR.values())]
