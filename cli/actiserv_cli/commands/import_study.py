from contextlib import ExitStack
from pathlib import Path

import click

from actiserv_cli.arguments.studies import open_study, unlabelled_option
from actiserv_cli.output.console import held_warnings, json_option, out, print_json, progress, warn
from actiserv_cli.remote.admin import (
    as_admin,
    data_dir_option,
    fetch_status,
    fetch_workers,
    wait_for_jobs,
    warn_of_missing_roles,
)
from actiserv_cli.remote.importing import send_study
from actiserv_readers.rests import Unlabelled, with_unlabelled


@click.command()
@click.argument("source", metavar="STUDY")
@click.option("--wait", is_flag=True, help="Return only when the training that follows is over.")
@unlabelled_option
@json_option
@data_dir_option
def command(source: str, wait: bool, unlabelled: Unlabelled, as_json: bool, data_dir: Path) -> None:
    """Send a study to a running service. A second time adds nothing.

    STUDY is a folder or zip with labels.csv or with a folder for each activity, or `shoulder`. Its
    wearers count as consenting to community training. The service is found by ACTISERV_URL and
    ACTISERV_ADMIN_TOKEN, or else by its data folder.
    """
    with ExitStack() as stack, progress() as bars:
        with held_warnings():
            study = with_unlabelled(open_study(source), unlabelled)
            api = stack.enter_context(as_admin(data_dir))
            failed_before = fetch_status(api)["jobs"]["failed"]
            counts = send_study(api, study, study.entries, bars)
        warn_of_missing_roles(fetch_workers(api))
        if wait:
            bars.add_task("Training", total=None)
            if wait_for_jobs(api)["jobs"]["failed"] > failed_before:
                warn("A job failed. `actiserv status` says why.")
    if as_json:
        print_json({"study": study.name, "wearers": len(study.wearers), **counts})
    else:
        summary = ", ".join(f"{count} {what}" for what, count in counts.items())
        out.print(f"Recordings of {study.name}: {summary}.")
