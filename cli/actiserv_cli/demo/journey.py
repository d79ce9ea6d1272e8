"""One newcomer's way through the SDK: join, enrol, each stage, one correction."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from actiserv import Client, Model, SyncReport, UnreachableError
from actiserv.transport import Connection
from actiserv_cli.demo.service import Running
from actiserv_core.model.binary import LATEST_FORMAT
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.evaluation.newcomers import Newcomer
from actiserv_server.http import tls

STAGES = ("base", "selected", "masked", "retrained")
_LONGEST_WAIT_S = 1800


@dataclass(frozen=True)
class Reached:
    """The release in force after a stage, and the wait for it since the upload began."""

    model: Model
    seconds: float
    released: bool


@dataclass(frozen=True)
class Correction:
    answered: str
    activity: str


def join(running: Running, admin: Connection, newcomer: Newcomer, home: Path) -> Client:
    """Without consent, so that no newcomer's data can help another."""
    invite = admin.request("POST", "/v1/admin/invites", json={"note": "demo"}).json("invite")
    return Client.join(
        running.service.url,
        invite["invite"],
        home=home,
        name=newcomer.name,
        sensors=newcomer.sensors,
        certificate=tls.authority_path(running.data_dir) if running.service.certificate else None,
    )


def enrol(client: Client, newcomer: Newcomer) -> dict[str, Reached]:
    in_force = Reached(client.recognizer().model, 0.0, released=True)
    stages = {"base": in_force}
    for activity, piece in newcomer.enrolment:
        client.record(activity, piece.samples, time_s=piece.time_s)
    started = datetime.now(UTC)
    settle(client)
    waited_s = (datetime.now(UTC) - started).total_seconds()
    # A device may sleep through a stage. The service's record of them misses none.
    with client._connect() as api:
        outcomes = api.request("GET", "/v1/outcomes").json("items")["items"]
        for stage in STAGES[1:]:
            runs = [outcome for outcome in outcomes if outcome["stage"] == stage]
            numbers = [run["release_number"] for run in runs if run["release_number"]]
            model = _released_model(api, max(numbers)) if numbers else in_force.model
            ready = datetime.fromisoformat(runs[0]["created_at"]) if runs else None
            seconds = (ready - started).total_seconds() if ready else waited_s
            stages[stage] = in_force = Reached(model, seconds, released=bool(numbers))
    stages["retrained"] = Reached(client.recognizer().model, in_force.seconds, in_force.released)
    return stages


def correct_one(client: Client, newcomer: Newcomer) -> Correction | None:
    """Label the first wrong answer of the later visits, or else the least reliable one."""
    answers = []
    for visit in newcomer.later:
        results = client.recognizer().push(visit.recording.samples, time_s=visit.recording.time_s)
        truth = cut_windows(visit.recording).labels(visit.spans)
        answers += [
            (result, str(true)) for result, true in zip(results, truth, strict=True) if true
        ]
    if not answers:
        return None
    wrong = (answer for answer in answers if answer[0].activity != answer[1])
    result, activity = next(wrong, min(answers, key=lambda answer: answer[0].reliability))
    client.correct(result, activity)
    client.sync()
    return Correction(result.activity, activity)


def settle(client: Client) -> SyncReport:
    if (report := client.sync(wait_s=_LONGEST_WAIT_S)).training:
        raise UnreachableError(f"Training took over {_LONGEST_WAIT_S} s. Try a smaller study.")
    return report


def _released_model(api: Connection, number: int) -> Model:
    return Model.from_bytes(
        api.request("GET", f"/v1/releases/{number}/model?format={LATEST_FORMAT}").content
    )
