"""The options of the commands that learn from a study."""

import click

from actiserv import InputError
from actiserv_core.families import DEFAULT_FAMILY, FAMILIES, location_of
from actiserv_core.signal.grid import PROFILES


def _known_family(context: click.Context, option: click.Parameter, name: str) -> str:
    location_of(name, InputError)
    return name


family_option = click.option(
    "--family",
    default=DEFAULT_FAMILY,
    show_default=True,
    metavar="NAME",
    callback=_known_family,
    help=f"The kind of model: {', '.join(FAMILIES)}.",
)
sensors_option = click.option(
    "--sensors",
    type=click.Choice(PROFILES),
    help="The sensor profile. By default, the richest that every recording has.",
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The same seed and data give the same models.",
)
