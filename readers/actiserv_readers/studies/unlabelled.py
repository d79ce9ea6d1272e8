"""The recordings in a folder that holds many, with no labels to list them."""

from pathlib import Path

from actiserv_core.errors import InputError
from actiserv_readers.containers.folders import list_folder, require_file_or_folder
from actiserv_readers.studies.catalogue import Catalogue
from actiserv_readers.studies.folders import find_recordings


def recordings_in(path: Path) -> list[Path]:
    """Files, and folders that apps export, at any depth. Such a file or folder is itself one."""
    require_file_or_folder(path)
    if not path.is_dir():
        return [path]
    files = [file for file in list_folder(path) if file.name.lower() != "labels.csv"]
    if not (found := find_recordings(Catalogue(path.name, files))):
        raise InputError(f"{path} holds no recording. Check the path.", code="no_such_file")
    return [path / recording for recording in found]
