"""What can be chosen about training, mostly by an operator."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from actiserv_core.families import DEFAULT_FAMILY


@dataclass(frozen=True)
class Settings:
    """`contexts` overrides what the data says about an activity's context.

    `transitions` multiplies the odds of going from one activity to another, and 0 forbids it.
    `max_features` limits a set to so many features, chosen by forward selection.
    `activities` is an operator's choice of what the shared sets recognise.
    `alike` is the trainer's own: the set is for wearers who are like those that it is made from.
    """

    family: str = DEFAULT_FAMILY
    contexts: Mapping[str, str] = field(default_factory=dict)
    transitions: Mapping[tuple[str, str], float] = field(default_factory=dict)
    max_features: int | None = None
    activities: tuple[str, ...] | None = None
    alike: bool = False
