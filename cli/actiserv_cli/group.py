"""The list of commands."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import NamedTuple

import click

from actiserv import InputError, MissingExtraError
from actiserv_core.native.library import engine


class Entry(NamedTuple):
    module: str
    extra: str
    summary: str


COMMANDS = {
    "demo": Entry("demo", "demo", "Run the whole loop against a real local service."),
    "serve": Entry("serve", "server", "Start the service."),
    "worker": Entry("worker", "server", "Run training jobs from the broker."),
    "import": Entry("import_study", "cli", "Send a study to a running service."),
    "status": Entry("status", "cli", "Count a running service's wearers, data and jobs."),
    "train": Entry("train", "server", "Train a base model and its population from a study."),
    "personalize": Entry("personalize", "server", "Fit a trained population to one wearer."),
    "classify": Entry("classify", "cli", "Say what the wearer of a recording was doing."),
    "days": Entry("days", "cli", "Sum up each day of some files: wear, steps and activities."),
    "inspect": Entry("inspect", "cli", "Say how a file is read, and why."),
    "evaluate": Entry("evaluate", "server", "Measure accuracy on a study's held-out wearers."),
    "analyze": Entry("analyze", "server", "Show a study's confusions, features and clusters."),
    "export-c": Entry("export_c", "cli", "Write a model and its runtime as C source."),
    "backup": Entry("backup", "server", "Save everything that a service stores."),
    "restore": Entry("restore", "server", "Fill an empty service from a backup."),
    "migrate": Entry("migrate", "server", "Create or upgrade the database, and exit."),
    "health": Entry("health", "server", "Exit 0 if the service, or a worker here, is well."),
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (entry := COMMANDS.get(cmd_name)) is None:
            return None
        try:
            command: click.Command = import_module(f"actiserv_cli.commands.{entry.module}").command
        except ModuleNotFoundError as error:
            raise MissingExtraError(f"actiserv {cmd_name}", extra=entry.extra) from error
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, entry.summary) for name, entry in COMMANDS.items()])


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        click.echo(f"actiserv, version {version('actiserv')} (engine: {engine()})")
        ctx.exit()


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether C or numpy recognises.",
)
def actiserv() -> None:
    """Activity recognition with tiny personal models. Start with `actiserv demo`."""


def run() -> None:
    try:
        sys.exit(actiserv.main(sys.argv[1:] or ["--help"], "actiserv", standalone_mode=False))
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "actiserv"
        raise InputError(f"{error.format_message()} See '{path} --help'.") from error
    except click.ClickException as error:
        raise InputError(error.format_message()) from error
    except click.Abort:
        sys.exit(130)
