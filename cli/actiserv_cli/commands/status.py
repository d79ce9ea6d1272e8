from pathlib import Path

import click

from actiserv_cli.output.console import json_option, out, print_json, warn
from actiserv_cli.remote.admin import (
    as_admin,
    data_dir_option,
    fetch_status,
    fetch_workers,
    warn_of_missing_roles,
)


@click.command()
@json_option
@data_dir_option
def command(as_json: bool, data_dir: Path) -> None:
    """Count a running service's wearers, data and jobs.

    It finds the service by ACTISERV_URL and ACTISERV_ADMIN_TOKEN, or else by its data folder.
    """
    with as_admin(data_dir) as api:
        status = fetch_status(api)
        workers = fetch_workers(api)
        failed = api.request("GET", "/v1/admin/jobs", params={"state": "failed", "limit": 5})
        replacements = api.request("GET", "/v1/admin/freeze").json("replacements")["replacements"]
    failures = failed.json("items")["items"]
    if as_json:
        print_json(
            {**status, "workers": workers, "failures": failures, "replacements": replacements}
        )
        return
    for name in ("wearers", "recordings", "windows", "suspects", "sets"):
        out.print(f"{name:<12}{status[name]:,}")
    out.print(f"{'labelled':<12}{status['labelled_minutes']:,.0f} min")
    out.print(f"{'jobs':<12}" + ", ".join(f"{n:,} {state}" for state, n in status["jobs"].items()))
    roles = sorted(worker["role"] for worker in workers)
    out.print(f"{'workers':<12}" + (", ".join(roles) or "none"))
    warn_of_missing_roles(workers)
    for change in replacements:
        warn(
            f"The frozen {change['sensors']} model {change['was']} was withdrawn. "
            f"Since {change['at'][:10]}, days are measured by {change['model']}."
        )
    for job in failures:
        warn(f"{job['kind']} job {job['id']} failed: {job['error']}")
