"""Studies with no labels.csv: folders named for their activity, and Edge Impulse's exports."""

import re
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

from actiserv_core.signal.checks import activity_name
from actiserv_core.signal.recording import Span
from actiserv_readers.containers.documents import json_objects
from actiserv_readers.studies.catalogue import Catalogue, Entry, Item
from actiserv_readers.units import squash

_READABLE = re.compile(
    r"(?!readme|licen[cs]e|notes).*\.(csv|tsv|txt|dat|gz|zip|json|cbor|xlsx?"
    r"|bz2|xz|jsonl|parquet|np[yz]|cwa|bin|gt3x)",
    re.I,
)
_PART_OF_AN_EXPORT = re.compile(
    r"((total|linear)?accel(erometer|eration)(uncalibrated)?|rawdata|wristmotion)(csv)+"
)
_SAYS_NOTHING = re.compile(
    r"recordings?|(raw)?data(set)?|raw|exports?|files|csv|train(ing)?|test(ing)?", re.I
)
_ACTIVITY = re.compile(
    r"walk|run|jog|sit|stand|stair|ly?ing$|lay|cycl|bik|jump|still|idle|rest|ing$", re.I
)
_ONE_WEARER = "wearer"


def read_edge_impulse(catalogue: Catalogue) -> Iterator[Item]:
    """The label is in `info.labels`, or else the file's name up to the first dot."""
    labels = dict(_edge_impulse_labels(catalogue))
    for path in _recordings(catalogue):
        in_split = path.parent.name in ("training", "testing") and path.name.count(".") > 1
        if in_split or path.name in labels:
            visit = 2 if path.parent.name == "testing" else 1
            yield from _item(
                catalogue,
                path,
                labels.get(path.name) or path.name.split(".")[0],
                _ONE_WEARER,
                visit,
            )


def read_activity_folders(catalogue: Catalogue, warn: Callable[[str], None]) -> Iterator[Item]:
    """`ACTIVITY/…`, `WEARER/ACTIVITY/…` or `ACTIVITY/WEARER/…`, under any common folders."""
    recordings = _recordings(catalogue)
    folders = {path: _telling_folders(path, is_export) for path, is_export in recordings.items()}
    if not (depth := min(filter(None, map(len, folders.values())), default=0)):
        return
    levels = [{names[level] for names in folders.values() if names} for level in range(depth)]
    scores = [sum(bool(_ACTIVITY.search(name)) for name in names) / len(names) for names in levels]
    deepest = depth - 1 - (depth > 1 and all(recordings.values()))
    # An export's own folder is often named `walking-2026-05-01`, so the shallower level wins.
    activity = next(
        (
            level
            for level, score in enumerate(scores)
            if score and score >= max(scores) / 2 and (len(levels[level]) > 1 or level >= deepest)
        ),
        deepest,
    )
    others = [level for level in range(max(activity, deepest + 1)) if level != activity]
    wearer = next((level for level in others if len(levels[level]) > 1), None)
    if wearer is not None and not scores[activity]:
        warn(
            f"{catalogue.name}: folders such as {min(levels[activity])} are read as activities, "
            f"and such as {min(levels[wearer])} as wearers. If not, add a labels.csv."
        )
    for path, names in folders.items():
        if names:
            yield from _item(
                catalogue,
                path,
                names[activity],
                _ONE_WEARER if wearer is None else names[wearer],
                1,
            )
        else:
            warn(f"{path} is left out: it is in no folder that names an activity.")


def _recordings(catalogue: Catalogue) -> dict[PurePosixPath, bool]:
    return {path: whole for path, whole in find_recordings(catalogue).items() if path.parts}


def find_recordings(catalogue: Catalogue) -> dict[PurePosixPath, bool]:
    """Each recording's path, and whether it is a folder that an app exported."""
    exports = {
        file.path.parent
        for file in catalogue.files
        if _PART_OF_AN_EXPORT.fullmatch(squash(file.name))
    }
    companions = {other.path for file in catalogue.files for other in catalogue.companions(file)}
    single = [
        file.path
        for file in catalogue.files
        if _READABLE.fullmatch(file.name)
        and file.path not in companions
        and exports.isdisjoint(file.path.parents)
    ]
    return {path: path in exports for path in sorted([*exports, *single])}


def _telling_folders(path: PurePosixPath, is_export: bool) -> list[str]:
    return [
        name
        for name in (path if is_export else path.parent).parts
        if not _SAYS_NOTHING.fullmatch(name)
    ]


def _edge_impulse_labels(catalogue: Catalogue) -> Iterator[tuple[str, str]]:
    for info in catalogue.named("info.labels"):
        document = next(json_objects(info), None)
        files = document.get("files") if isinstance(document, dict) else None
        for file in files if isinstance(files, list) else ():
            match file:
                case {"path": str(path), "label": {"label": str(label)}}:
                    yield PurePosixPath(path).name, label


def _item(
    catalogue: Catalogue, path: PurePosixPath, activity: str, wearer: str, visit: int
) -> Iterator[Item]:
    if files := catalogue.recording(path):
        yield Item(Entry(str(path), wearer.strip(), visit, (Span(activity_name(activity)),)), files)
