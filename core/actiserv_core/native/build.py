"""Compiles the C runtime. The wheel's build hook runs this file, so it needs no other of ours.

A library is named for a digest of its source, and is looked for under that name alone. One that
was built from other source is therefore never loaded.
"""

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

_HERE = Path(__file__).parent
_FLAGS = ["-std=c99", "-O3", "-shared", "-fPIC", "-flto", "-fno-semantic-interposition"]
_FLAGS += ["-ffp-contract=off"]  # times must round as they do in numpy
_FLAGS += ["-DACTISERV_BIG_PROCESSOR=1", "-fno-math-errno"]
_SUFFIX = ".dll" if sys.platform == "win32" else ".so"


# Every 64-bit processor has some vector instructions. Most x86 have wider ones too.
VARIANTS: dict[str, list[str]] = {"plain": []}
if platform.machine().lower() in ("x86_64", "amd64"):
    VARIANTS["avx2"] = ["-mavx2"]


class BuildError(Exception):
    """There is no compiler, or it failed."""


def in_checkout() -> bool:
    return not (_HERE.parent / "c").is_dir()


def source_folder() -> Path:
    """A wheel has it inside the package, and a checkout beside it."""
    return (_HERE.parent.parent if in_checkout() else _HERE.parent) / "c"


def library_path(variant: str) -> Path:
    digest = hashlib.sha256(" ".join([*_FLAGS, sys.platform, platform.machine()]).encode())
    for path in _sources("*.[ch]"):
        digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return _HERE / f"runtime-{digest.hexdigest()[:16]}.{variant}{_SUFFIX}"


def build(variant: str) -> Path:
    """The library for today's source, compiled if it is not there. Older ones are removed."""
    library = library_path(variant)
    if library.exists():
        return library
    try:
        # Another process may be building or loading it, so it appears whole or not at all.
        with tempfile.TemporaryDirectory(prefix="runtime-", dir=_HERE) as scratch:
            made = Path(scratch) / library.name
            command = [*_compiler(), *_FLAGS, *VARIANTS[variant], "-o", str(made)]
            command += map(str, _sources("*.c"))
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if done.returncode:
                raise BuildError(f"{command[0]} failed: {done.stderr.strip()[:1000]}")
            made.replace(library)
        for other in set(_HERE.glob(f"runtime-*{_SUFFIX}")) - set(map(library_path, VARIANTS)):
            other.unlink(missing_ok=True)
    except OSError as error:
        raise BuildError(f"it could not be compiled: {error}") from error
    return library


def _sources(pattern: str) -> list[Path]:
    folder = source_folder()
    return [*sorted(folder.glob(pattern)), *sorted((folder / "host").glob(pattern))]


def _compiler() -> list[str]:
    usual = [sysconfig.get_config_var("CC") or "cc", "cc", "gcc", "clang"]
    for command in map(shlex.split, [os.environ["CC"]] if os.environ.get("CC") else usual):
        if shutil.which(command[0]):
            return command
    raise BuildError("there is no C compiler")
