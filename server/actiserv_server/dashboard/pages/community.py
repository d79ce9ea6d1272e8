from fastapi import Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.families import FAMILIES
from actiserv_core.signal.grid import PROFILES, Profile
from actiserv_server.activities import service as activities
from actiserv_server.activities.schemas import ContextChange, TransitionChange
from actiserv_server.dashboard.forms import Posted, checked, guarded_router
from actiserv_server.dashboard.scores import holder_count
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.http.downloads import model_file
from actiserv_server.jobs.tables import Job
from actiserv_server.operations import training as choices
from actiserv_server.operations.schemas import Training
from actiserv_server.releases import freezing
from actiserv_server.releases.retirement import retire_set
from actiserv_server.sets.population import base_of, bytes_of, find_set
from actiserv_server.sets.tables import ModuleSet, SetWearer
from actiserv_server.wearers.tables import Wearer

router = guarded_router()


def last_round(session: Session) -> Job | None:
    rounds = select(Job).filter_by(kind="global", state="done").order_by(Job.id.desc())
    return session.scalar(rounds.limit(1))


def kept_bases(round_: Job | None) -> dict[str, str]:
    """For each profile whose new base was refused, the reason."""
    report = (round_ and round_.result) or {}
    return {one: report[one]["kept"] for one in PROFILES if "kept" in report.get(one, ())}


@router.get("/community")
def show_community(screen: Screen, sensors: Profile = "accel+gyro") -> Response:
    session = screen.session
    population = (
        select(ModuleSet, holder_count(ModuleSet.id))
        .filter_by(state="active", sensors=sensors)
        .where(ModuleSet.kind.in_(("base", "subset")))
        .order_by(
            ModuleSet.kind,
            (ModuleSet.score - ModuleSet.base_score).desc().nulls_last(),
            ModuleSet.id,
        )
    )
    last = last_round(session)
    return screen.show(
        "community",
        sensors=sensors,
        profiles=[(profile, profile) for profile in PROFILES],
        population=screen.sheet(population, size=10),
        base=base_of(session, sensors),
        last_round=last,
        kept=kept_bases(last),
        activities=activities.all_activities(session),
        transitions=activities.all_transitions(session),
        training=choices.training_settings(session),
        freeze=freezing.freeze_of(session),
        families=list(FAMILIES),
    )


@router.post("/community/rounds")
def start_round(screen: Screen) -> Response:
    job = choices.start_round(screen.session)
    return screen.done(f"A round is queued as job {job}.", "/community")


@router.post("/community/freeze")
def freeze(screen: Screen) -> Response:
    freezing.freeze(screen.session)
    return screen.done("Frozen. Each device gets this model when it next syncs.", "/community")


@router.post("/community/thaw")
def thaw(screen: Screen) -> Response:
    freezing.thaw(screen.session)
    return screen.done("The freeze has ended. Wearers get their own models again.", "/community")


@router.post("/community/contexts")
def set_contexts(form: Posted, screen: Screen) -> Response:
    chosen = {activity: context or None for activity, context in form.rows("activity", "context")}
    activities.set_contexts(screen.session, checked(ContextChange, {"contexts": chosen}).contexts)
    return screen.done("The contexts are saved, and a round is queued.", "/community")


@router.post("/community/transitions")
def set_transition(form: Posted, screen: Screen) -> Response:
    change = form.read(TransitionChange)
    activities.set_transition(screen.session, change.source, change.target, change.weight)
    return screen.done("The transition is saved, and a round is queued.", "/community")


@router.post("/community/training")
def set_training(form: Posted, screen: Screen) -> Response:
    choices.set_training(screen.session, form.read(Training))
    return screen.done("The settings are saved, and a round is queued.", "/community")


@router.get("/sets/{set_id}")
def show_set(set_id: RowId, screen: Screen) -> Response:
    makers = select(Wearer).join(SetWearer).where(SetWearer.set_id == set_id)
    return screen.show(
        "set",
        module_set=find_set(screen.session, set_id),
        holders=screen.session.scalar(select(holder_count(set_id))),
        makers=screen.sheet(makers.order_by(Wearer.name, Wearer.id), size=60),
    )


@router.get("/sets/{set_id}/model")
def download_set(set_id: RowId, session: Transaction) -> Response:
    return model_file(bytes_of(find_set(session, set_id)), f"set-{set_id}")


@router.post("/sets/{set_id}/retire")
def retire(set_id: RowId, screen: Screen) -> Response:
    retire_set(screen.session, set_id)
    return screen.done(f"Set {set_id} is retired. Its holders are trained again.", "/community")
