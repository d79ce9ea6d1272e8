"""A study's labelled windows, and what it leaves out."""

from actiserv_core.errors import InputError
from actiserv_core.signal.grid import WINDOW_S, Profile
from actiserv_learning.examples import Examples
from actiserv_learning.progress import UNWATCHED, Watcher
from actiserv_readers.study import Study


def read_examples(study: Study, sensors: Profile | None, watcher: Watcher = UNWATCHED) -> Examples:
    parts = [
        Examples.from_recording(recording, entry.spans, wearer=entry.wearer, name=entry.file)
        for entry, recording in study.recordings(watcher.track(study.entries, "Reading"))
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
        watcher.warn(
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
