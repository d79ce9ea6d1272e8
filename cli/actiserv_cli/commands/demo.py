from contextlib import ExitStack
from typing import Any

import click
from rich import box
from rich.table import Table

from actiserv import UnreachableError
from actiserv_cli.arguments.listening import host_option, https_option
from actiserv_cli.arguments.studies import is_shoulder, open_study
from actiserv_cli.demo import days
from actiserv_cli.demo.script import play
from actiserv_cli.demo.service import Running, scratch_service
from actiserv_cli.hosting.stopping import interrupt_on_hangup, interrupt_on_sigterm, until_stopped
from actiserv_cli.output.console import err, held_warnings, json_option, out, print_json, progress
from actiserv_learning.evaluation.newcomers import ENROLMENT_S
from actiserv_readers import shoulder
from actiserv_server.http import listening


@click.command()
@click.argument("source", metavar="[STUDY]", default=shoulder.NAME)
@click.option("--exit", "then_exit", is_flag=True, help="Stop the service when the demo is over.")
@json_option
@host_option
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[default: any free port]")
@https_option
def command(
    source: str, then_exit: bool, as_json: bool, host: str, port: int, https_name: str | None
) -> None:
    """Run the whole loop against a real local service.

    Three wearers in four become the community. The others join as newcomers through the SDK, enrol
    with their first visit, and are scored on their later ones. One joins again, records nothing
    and only answers questions. Without STUDY it uses real shoulder exercises. The service keeps
    its data in a scratch folder, which is deleted at the end.
    """
    credit = shoulder.CREDIT if is_shoulder(source) else None
    interrupt_on_sigterm()
    interrupt_on_hangup()
    # With two processes, one newcomer's correction does not hold up the next one's enrolment.
    flags = [f"--host={host}", f"--port={port}", "--processes=2"]
    flags += [f"--https={https_name}"] if https_name else []
    with ExitStack() as stack:
        with held_warnings():
            study = open_study(source)
            if credit:
                err.print(credit)
            running = stack.enter_context(scratch_service(flags))
            with progress() as bars:
                figures = play(running, study, bars, with_days=not then_exit) | {"credit": credit}
        access = {} if then_exit else _access(running, https_name)
        if as_json:
            print_json(figures | access)
        else:
            _print_figures(figures)
        if access:
            _stay_up(running, access, as_json)


def _access(running: Running, https_name: str | None) -> dict[str, str]:
    port = int(running.service.url.rpartition(":")[2])
    url = listening.url_of(https_name, port, secure=True) if https_name else running.service.url
    return {"url": url, "admin_token": running.admin_token}


def _print_figures(figures: dict[str, Any]) -> None:
    count = len(figures["newcomers"])
    table = Table("stage", box=box.SIMPLE_HEAD)
    for heading in ("live accuracy", "wait", "released to", "model"):
        table.add_column(heading, justify="right")
    for stage in figures["stages"]:
        table.add_row(
            stage["stage"],
            f"{stage['accuracy']:.1%}",
            f"{stage['seconds']:.1f} s",
            f"{stage['released']} of {count}",
            f"{stage['model_bytes'] / 1024:.0f} KiB",
        )
    out.print(table)
    out.print(
        f"The newcomers enrolled with up to {ENROLMENT_S:.0f} s of each activity, "
        f"and were scored on {figures['windows']:,} later windows. "
        "A stage that was held back shows the release still in force."
    )
    asked = figures["asked"]
    out.print(
        f"\n{asked['wearer']}, whom the base serves worst, joined again and recorded nothing: "
        f"{asked['base']:.1%} at first, {asked['wear']:.1%} after wearing the device, "
        f"and {asked['answered']:.1%} after {asked['answers']} answers."
    )


def _stay_up(running: Running, access: dict[str, str], as_json: bool) -> None:
    with until_stopped():
        console = err if as_json else out
        console.print(f"\n{days.HOW}")
        console.print("\nThe service is still running. Ctrl-C stops it and deletes its data.")
        console.print(
            f"\n  Dashboard    {access['url']}\n  Admin token  {access['admin_token']}\n",
            style="bold",
            soft_wrap=True,
        )
        if status := running.process.wait():
            raise UnreachableError(f"The service ended with status {status}. Run the demo again.")
