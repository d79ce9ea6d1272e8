"""`actiserv export-c`"""

from pathlib import Path

import click

from actiserv import Model
from actiserv_cli.export.folder import LAYOUTS, export
from actiserv_cli.output.places import require_writable_folder
from actiserv_core.signal.grid import PROFILES


@click.command()
@click.argument("model", type=click.Path(path_type=Path))
@click.option(
    "--out",
    "folder",
    required=True,
    metavar="FOLDER",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to write. An earlier export's files are replaced.",
)
@click.option(
    "--for",
    "layout",
    type=click.Choice(list(LAYOUTS)),
    default="c",
    show_default=True,
    help="Plain source, a CMake target that ESP-IDF and Zephyr can include, or a library for "
    "Arduino and PlatformIO.",
)
def command(model: Path, folder: Path, layout: str) -> None:
    """Write MODEL and its runtime as C source.

    MODEL is a .model file of the default family, or the name of a sensor profile (accel+gyro,
    accel or linear) for the starter. The C99 needs no floating point or heap, and gives the same
    results as the SDK.
    """
    require_writable_folder(folder)
    loaded = _open(model)
    export(loaded, folder, layout)
    click.echo(
        f"Wrote the runtime and the model {loaded.name} ({loaded.sensors}, "
        f"{len(loaded.activities)} activities, {len(loaded.to_bytes()):,} bytes) to {folder}.\n"
        f"Start with {folder / LAYOUTS[layout].others[0]}."
    )


def _open(path: Path) -> Model:
    """A file of the user's comes first, even one named like a profile."""
    name = str(path)
    return Model.starter(name) if name in PROFILES and not path.is_file() else Model.load(path)
