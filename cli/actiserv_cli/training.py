"""What the commands that learn from a study have in common."""

import click
from rich.progress import Progress

from actiserv import InputError
from actiserv._families import DEFAULT_FAMILY, FAMILIES, location_of
from actiserv._readers.study import Study
from actiserv._signal.grid import PROFILES, WINDOW_S, Profile
from actiserv_workers.learning.examples import Examples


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


def read_examples(study: Study, sensors: Profile | None, bars: Progress) -> Examples:
    parts = [
        Examples.from_recording(study.load(e), e.spans, wearer=e.wearer, name=e.file)
        for e in bars.track(study.entries, description="Reading")
    ]
    if not (labelled := [part for part in parts if len(part)]):
        raise InputError(
            f"No label in {study.name} covers a whole window of {WINDOW_S} s. "
            "Record 10 s or more of each activity.",
            code="too_little_data",
        )
    examples = Examples.concat(labelled)
    return examples.as_profile(sensors or examples.sensors)
