"""A workbook's sheets, each as a CSV file."""

import json
import re
import subprocess
import sys

from actiserv_core.errors import InputError
from actiserv_readers.containers import sheet_process
from actiserv_readers.containers.files import File
from actiserv_readers.containers.folders import is_zip, list_zip
from actiserv_readers.limits import MOST_TABLES, WORKBOOK_MEMORY_BYTES, workbook_cpu_s

_XLS = b"\xd0\xcf\x11\xe0"
_FIRST_MEMBER = re.compile(rb"\[Content_Types|_rels/|docProps/|xl/|mimetypeapplication/vnd")


def is_workbook(file: File) -> bool:
    return file.signature.startswith(_XLS) or (
        is_zip(file) and _FIRST_MEMBER.match(file.signature, pos=30) is not None
    )


def list_sheets(file: File) -> list[File]:
    content = file.whole()
    if is_zip(file):
        list_zip(file)  # An archive's limits hold for it too.
    cpu_s = workbook_cpu_s(len(content))
    command = [sys.executable, "-P", sheet_process.__file__, str(WORKBOOK_MEMORY_BYTES), str(cpu_s)]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, check=True, timeout=30 * cpu_s
        )
    except subprocess.SubprocessError as error:
        raise InputError(
            f"{file.name} is damaged, has a password, or needs over {WORKBOOK_MEMORY_BYTES >> 20} "
            f"MB or {cpu_s} s to open. Save the sheet as CSV.",
            code="damaged_file",
        ) from error
    sheets = list(json.loads(done.stdout).items())[:MOST_TABLES]
    return [
        File.in_memory(file.path / f"{name.replace('/', ' ')}.csv", text.encode())
        for name, text in sheets
    ]
