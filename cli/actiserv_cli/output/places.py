"""Checks on where a command will write, made before its work, which can take minutes."""

import os
from collections.abc import Iterable
from pathlib import Path

from actiserv import InputError
from actiserv_readers.study import Study


def require_writable_folder(folder: Path) -> None:
    """It need not exist yet."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder. Choose another place to write.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"The folder {nearest} is read-only. Choose another place to write.")


def require_writable_file(target: Path, *, inputs: Iterable[Path]) -> None:
    """An input that is a folder is read whole."""
    if not target.exists():
        require_writable_folder(target.parent)
    elif any(target.resolve().is_relative_to(p.resolve()) for p in inputs):
        raise InputError(f"Writing to {target} would overwrite an input. Choose another name.")


def files_of(study: Study, source: Path) -> list[Path]:
    """The study's zip, or else its labels and recordings. Other files may lie beside those."""
    if source.name.lower() == "labels.csv":
        source = source.parent
    if not source.is_dir():
        return [path for path in (source, *source.parents) if path.is_file()]
    labels = [path for path in source.rglob("*") if path.name.lower() == "labels.csv"]
    folders = {source, *(path.parent for path in labels)}
    return labels + [folder / entry.file for folder in folders for entry in study.entries]
