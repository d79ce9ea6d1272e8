"""The files of a device's home, which show any damage.

A sealed file is the line `actiserv 1 <SHA-256 of the rest>`, and then a JSON object.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from actiserv_core.errors import StorageError
from actiserv_core.files import storage_errors, write_atomically


def seal(document: dict[str, Any]) -> bytes:
    content = json.dumps(document, separators=(",", ":")).encode()
    return _first_line(content) + b"\n" + content


def read_sealed(path: Path) -> dict[str, Any] | None:
    """None if there is no such file."""
    with storage_errors(path):
        try:
            first_line, _, content = path.read_bytes().partition(b"\n")
        except FileNotFoundError:
            return None
    if first_line != _first_line(content):
        raise StorageError(f"{path} is damaged, or from a later version.", code="damaged_file")
    document: dict[str, Any] = json.loads(content)
    return document


def write_sealed(path: Path, document: dict[str, Any]) -> None:
    write_atomically(path, [seal(document)])


def _first_line(content: bytes) -> bytes:
    return b"actiserv 1 " + hashlib.sha256(content).hexdigest().encode()
