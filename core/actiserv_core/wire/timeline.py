"""What a device sends of its timeline: a list of integers for each window."""

from actiserv_core.day.measures import MEASURES

FIELDS = ("at_ms", "activity", "unknown", "reliability", "steps", *MEASURES)
MOST_WINDOWS = 20_000
