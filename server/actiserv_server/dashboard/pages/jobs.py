from typing import get_args

from fastapi import Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import Transaction
from actiserv_server.jobs.heartbeats import live_workers
from actiserv_server.jobs.queue import count_jobs
from actiserv_server.jobs.routes import JobId, retry_job
from actiserv_server.jobs.tables import Job, Lane, State, Worker
from actiserv_server.wearers.tables import Wearer

router = guarded_router()


def workers_by_role(session: Session) -> dict[str, list[Worker]]:
    """Every role, so that one with no worker shows."""
    alive = live_workers(session)
    roles = (*get_args(Lane), "scheduler")
    return {role: [worker for worker in alive if worker.role == role] for role in roles}


@router.get("/jobs")
def show_jobs(screen: Screen, state: State | None = None) -> Response:
    jobs = select(Job, Wearer.name).outerjoin(Wearer, Wearer.id == Job.subject)
    chosen = jobs.where(Job.state == state) if state else jobs
    return screen.show(
        "jobs",
        state=state,
        jobs=screen.sheet(chosen.order_by(Job.id.desc())),
        workers=workers_by_role(screen.session),
    )


@router.get("/jobs/counts")
def count(session: Transaction) -> dict[State, int]:
    return count_jobs(session)


@router.post("/jobs/{job_id}/retry")
def retry(job_id: JobId, screen: Screen) -> Response:
    retry_job(job_id, screen.session)
    return screen.done(f"Job {job_id} is queued again.", "/jobs")
