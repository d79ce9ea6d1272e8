"""What the commands that learn from a study have in common."""

import click
from rich.progress import Progress

from actiserv import InputError
from actiserv._families import DEFAULT_FAMILY, FAMILIES, location_of
from actiserv._readers.study import Study
from actiserv._signal.grid import PROFILES, WINDOW_S, Profile
from actiserv_cli.console import warn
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
            "Record 10 s or more of each activity, and count labels' times from the first sample.",
            code="too_little_data",
        )
    examples = Examples.concat(labelled)
    poorest = [part for part in labelled if part.sensors == examples.sensors]
    if sensors is None and len(poorest) < len(labelled):
        lacks = "gravity" if examples.sensors == "linear" else "rotation"
        warn(
            f"{len(poorest)} of {len(labelled)} recordings, such as {poorest[0].recording[0]}, "
            f"lack {lacks}, so all are read as {examples.sensors}. Leave them out to use more."
        )
    return examples.as_profile(sensors or examples.sensors)


def left_out(study: Study, examples: Examples) -> list[str]:
    """Warnings of the activities and wearers that have labels, but no window to learn from."""
    labelled = {span.activity for entry in study.entries for span in entry.spans}
    missing = {
        "activity": sorted(labelled - set(examples.activities)),
        "wearer": sorted(set(study.wearers) - set(examples.wearers)),
    }
    return [
        f"The {kind} {name} is left out, since no label covers a whole window of {WINDOW_S} s. "
        "Record 10 s or more."
        for kind, names in missing.items()
        for name in names
    ]
