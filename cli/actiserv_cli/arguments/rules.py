"""The options that say how a day is summed up."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from actiserv import InputError
from actiserv_core.day.days import INTENSITY_MG, VALID_DAY_H, Rules


def rules_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add them to a command, which gets them as one `rules`."""

    @click.option(
        "--valid-hours",
        type=float,
        default=VALID_DAY_H,
        show_default=True,
        metavar="HOURS",
        help="The wear that makes a day valid.",
    )
    @click.option(
        "--intensity",
        default=",".join(f"{start:g}" for start in INTENSITY_MG),
        show_default=True,
        metavar="MG,MG,MG",
        help="The ENMO at which light, moderate and vigorous begin.",
    )
    @wraps(command)
    def with_rules(*, valid_hours: float, intensity: str, **given: Any) -> None:
        try:
            light, moderate, vigorous = map(float, intensity.split(","))
        except ValueError:
            raise InputError("--intensity takes three numbers, such as 40,100,400.") from None
        command(rules=Rules((light, moderate, vigorous), valid_hours), **given)

    return with_rules
