"""The demo from the first import to its figures."""

import time
from dataclasses import dataclass, replace
from statistics import mean
from typing import Any

from rich.progress import Progress

from actiserv import ActiServError, Client, InputError
from actiserv.transport import Connection
from actiserv_cli.demo import days, journey
from actiserv_cli.demo.asked import wear_and_answer
from actiserv_cli.demo.journey import STAGES, Correction, Reached
from actiserv_cli.demo.service import Running
from actiserv_cli.output.console import err, warn
from actiserv_cli.remote.admin import wait_for_jobs
from actiserv_cli.remote.importing import send_study
from actiserv_learning.evaluation.newcomers import first_fold, load_newcomer
from actiserv_readers.study import Study


@dataclass(frozen=True)
class _Visit:
    wearer: str
    client: Client
    stages: dict[str, Reached]
    right: dict[str, int]
    windows: int
    correction: Correction | None


def play(running: Running, study: Study, bars: Progress, *, with_days: bool) -> dict[str, Any]:
    newcomers = first_fold(study)
    with running.service.connect(running.admin_token) as admin:
        _train_community(admin, study, newcomers, bars)
        visits = [
            _welcome(running, admin, study, wearer)
            for wearer in bars.track(newcomers, description="Newcomers")
        ]
        for visit in bars.track(visits, description="Learning from the corrections"):
            journey.settle(visit.client)
        if not (windows := sum(visit.windows for visit in visits)):
            raise InputError(
                f"{study.name} leaves no labelled window to score for {', '.join(newcomers)}. "
                "Add a second visit, or longer labels."
            )
        asked = _only_ask(running, admin, study, visits)
        _require_no_failure(admin)
        if with_days:
            _make_up_days(admin, study, visits, bars)
    return {
        "study": study.name,
        "community": len(study.wearers) - len(newcomers),
        "newcomers": newcomers,
        "windows": windows,
        "stages": [_summary(stage, visits, windows) for stage in STAGES],
        "corrections": sum(visit.correction is not None for visit in visits),
        "asked": asked,
    }


def _only_ask(
    running: Running, admin: Connection, study: Study, visits: list[_Visit]
) -> dict[str, Any]:
    """The newcomer whom the base serves worst joins again, and this time records nothing."""
    worst = min((v for v in visits if v.windows), key=lambda v: v.right["base"] / v.windows)
    newcomer = replace(load_newcomer(study, worst.wearer), name=f"{worst.wearer}, only asked")
    client = journey.join(running, admin, newcomer, running.data_dir / "devices" / "asked")
    return {"wearer": worst.wearer} | wear_and_answer(client, newcomer)


def _train_community(admin: Connection, study: Study, newcomers: list[str], bars: Progress) -> None:
    entries = [entry for entry in study.entries if entry.wearer not in newcomers]
    if not entries:
        warn(
            f"{study.name} has one wearer, so there is no community; the starter model is the base."
        )
        return
    send_study(admin, study, entries, bars)
    started, task = time.monotonic(), bars.add_task("Training the community", total=None)
    status = wait_for_jobs(admin)
    bars.update(task, total=1, completed=1)
    _require_no_failure(admin)
    err.print(
        f"Community: {status['wearers']} wearers, {status['labelled_minutes']:.0f} minutes, "
        f"{status['sets']} module sets in {time.monotonic() - started:.0f} s."
    )


def _welcome(running: Running, admin: Connection, study: Study, wearer: str) -> _Visit:
    newcomer = load_newcomer(study, wearer)
    if newcomer.one_visit:
        warn(f"{wearer} has one visit, so each label is halved. This flatters personal models.")
    home = running.data_dir / "devices" / str(study.wearers.index(wearer))
    client = journey.join(running, admin, newcomer, home)
    stages = journey.enrol(client, newcomer)
    # Scored below are the releases from before the correction, which shows a scored window.
    correction = journey.correct_one(client, newcomer)
    models = {reached.model.name: reached.model for reached in stages.values()}
    scores = {name: newcomer.score(model) for name, model in models.items()}
    right = {stage: scores[reached.model.name][0] for stage, reached in stages.items()}
    _, windows = scores[stages["base"].model.name]
    visit = _Visit(wearer, client, stages, right, windows, correction)
    err.print(_story(visit))
    return visit


def _make_up_days(admin: Connection, study: Study, visits: list[_Visit], bars: Progress) -> None:
    for seed, visit in enumerate(bars.track(visits, description="A week for each")):
        model, newcomer = visit.client.recognizer().model, load_newcomer(study, visit.wearer)
        with visit.client._connect() as api:
            days.share_week(api, model, newcomer, seed)
    # Reading them sums them up, so the dashboard's first page is whole.
    admin.request("GET", "/v1/admin/days", params={"limit": 1})


def _story(visit: _Visit) -> str:
    if visit.correction is None:
        return f"{visit.wearer}: enrolled; nothing later is labelled."
    first, last = (visit.right[stage] / visit.windows for stage in ("base", "retrained"))
    answered, activity = visit.correction.answered, visit.correction.activity
    feedback = (
        f"confirmed {activity}" if answered == activity else f"corrected {answered} to {activity}"
    )
    seconds = visit.stages["retrained"].seconds
    return f"{visit.wearer}: {first:.1%} to {last:.1%} in {seconds:.1f} s; then {feedback}."


def _summary(stage: str, visits: list[_Visit], windows: int) -> dict[str, Any]:
    return {
        "stage": stage,
        "accuracy": round(sum(visit.right[stage] for visit in visits) / windows, 4),
        "seconds": round(mean(visit.stages[stage].seconds for visit in visits), 2),
        "released": sum(visit.stages[stage].released for visit in visits),
        "model_bytes": max(len(visit.stages[stage].model.to_bytes()) for visit in visits),
    }


def _require_no_failure(admin: Connection) -> None:
    failed = admin.request("GET", "/v1/admin/jobs", params={"state": "failed"}).json("items")
    for job in failed["items"]:
        raise ActiServError(f"A {job['kind']} job failed: {job['error']}", code="job_failed")
