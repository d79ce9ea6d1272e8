"""The files of an export: the runtime as it is kept here, and the model as an array."""

from collections.abc import Iterator
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from actiserv import Model, ModelError
from actiserv_core.families import DEFAULT_FAMILY
from actiserv_core.native.build import source_folder
from actiserv_core.signal.grid import axes_of

_BYTES_A_LINE = 16


class Layout(NamedTuple):
    """Where the source goes, and what else is written. A user reads the first of those first."""

    source: str
    others: tuple[str, ...]


LAYOUTS = {
    "c": Layout("", ("example/README.md", "example/main.c")),
    "cmake": Layout("", ("CMakeLists.txt", "example/README.md", "example/main.c")),
    "arduino": Layout(
        "src/", ("examples/Recognise/Recognise.ino", "library.properties", "library.json")
    ),
}


def export(model: Model, folder: Path, layout: str = "c") -> None:
    """Write the export's files, over any of the same names, and leave others alone."""
    if model.family != DEFAULT_FAMILY:
        raise ModelError(
            f"The model is of the family {model.family}, and the C runtime runs only "
            f"{DEFAULT_FAMILY}. Train one with --family {DEFAULT_FAMILY}.",
            code="wrong_family",
        )
    if layout == "arduino" and model.sensors == "linear":
        raise ModelError(
            "The model reads acceleration without gravity, and a board's sensor gives it with. "
            "Export one for the profile accel or accel+gyro.",
            code="wrong_sensors",
        )
    for name, text in _files(model, LAYOUTS[layout]):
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


def _files(model: Model, layout: Layout) -> Iterator[tuple[str, str]]:
    """Each is the runtime's file of that name or, if there is none, comes from a template."""
    runtime = sorted(path.name for path in source_folder().glob("*.[ch]"))
    source = [*runtime, "actiserv_model.h", "actiserv_model.c"]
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
        "version": version("actiserv"),
        "sources": [name for name in source if name.endswith(".c")],
        "size": len(data),
        "axes": axes_of(model.sensors),
        "sensors": f"ACTISERV_{model.sensors.upper().replace('+', '_')}",
        "lines": [
            ", ".join(f"0x{byte:02x}" for byte in data[start : start + _BYTES_A_LINE])
            for start in range(0, len(data), _BYTES_A_LINE)
        ],
    }
    # Any set may have grown from the starter, whose data asks for credit.
    yield "STARTER-NOTICE", (files("actiserv_core") / "starters" / "NOTICE").read_text("utf-8")
    for prefix, names in ((layout.source, source), ("", list(layout.others))):
        for name in names:
            if (kept := source_folder() / name).exists():
                yield prefix + name, kept.read_text(encoding="utf-8")
            else:
                yield prefix + name, templates.get_template(f"{kept.name}.jinja").render(facts)
