"""The files of an export: the runtime as it is kept here, and the model as an array."""

from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from actiserv import Model, ModelError
from actiserv_core.families import DEFAULT_FAMILY
from actiserv_core.native.build import source_folder
from actiserv_core.signal.grid import axes_of

_GENERATED = ("actiserv_model.h", "actiserv_model.c", "example/README.md")
_BYTES_A_LINE = 16


def export(model: Model, folder: Path) -> None:
    """Write the export's files, over any of the same names, and leave others alone."""
    if model.family != DEFAULT_FAMILY:
        raise ModelError(
            f"The model is of the family {model.family}, and the C runtime runs only "
            f"{DEFAULT_FAMILY}. Train one with --family {DEFAULT_FAMILY}.",
            code="wrong_family",
        )
    for name, text in [*_kept(source_folder()), *_generated(model)]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def quoted(name: str) -> str:
    """A C string literal that is safe in a comment too. Letters of any script stay as they are."""
    return '"' + "".join(map(_escaped, name)) + '"'


def _escaped(letter: str) -> str:
    # A star can open or close a comment, question marks can make a trigraph, and what is not
    # printable can end the line or reorder it on screen.
    if letter in '"\\?':
        return f"\\{letter}"
    if letter == "*" or not letter.isprintable():
        return "".join(f"\\{byte:03o}" for byte in letter.encode())
    return letter


def _kept(folder: Path, prefix: str = "") -> Iterator[tuple[str, str]]:
    for entry in folder.iterdir():
        if entry.name == "example":
            yield from _kept(entry, f"{prefix}{entry.name}/")
        elif entry.name.endswith((".c", ".h")):
            yield prefix + entry.name, entry.read_text(encoding="utf-8")


def _generated(model: Model) -> Iterator[tuple[str, str]]:
    templates = Environment(
        loader=PackageLoader("actiserv_cli.export"),
        undefined=StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )
    templates.filters["quoted"] = quoted
    data = model.to_bytes()
    facts = {
        "model": model,
        "size": len(data),
        "axes": axes_of(model.sensors),
        "sensors": f"ACTISERV_{model.sensors.upper().replace('+', '_')}",
        "lines": [
            ", ".join(f"0x{byte:02x}" for byte in data[start : start + _BYTES_A_LINE])
            for start in range(0, len(data), _BYTES_A_LINE)
        ],
    }
    for name in _GENERATED:
        yield name, templates.get_template(f"{Path(name).name}.jinja").render(facts)
