from typing import Annotated

from fastapi import Path
from sqlalchemy import select

from actiserv_server.audit import service as audit
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router
from actiserv_server.http.schemas import Page
from actiserv_server.jobs import heartbeats, queue
from actiserv_server.jobs.schemas import JobView, WorkerView
from actiserv_server.jobs.tables import Job, State

router = admin_router("jobs")

# OpenAPI's bounds pass through floating point, which holds no larger integer exactly.
JobId = Annotated[int, Path(ge=1, le=2**53 - 1)]


@router.get("/jobs")
def list_jobs(page: Paging, state: State | None = None) -> Page[JobView]:
    """Newest first. Jobs that are done are kept for 30 days."""
    jobs = select(Job).order_by(Job.id.desc())
    return page(jobs.where(Job.state == state) if state else jobs, JobView)


@router.get("/jobs/{job_id}")
def get_job(job_id: JobId, session: Transaction) -> JobView:
    return JobView.model_validate(queue.find_job(session, job_id))


@router.post("/jobs/{job_id}/retry", status_code=202)
def retry_job(job_id: JobId, session: Transaction) -> JobView:
    """Give a failed job five more tries."""
    audit.record(session, "retry_job", job=job_id)
    return JobView.model_validate(queue.retry(session, job_id))


@router.get("/workers")
def list_workers(session: Transaction) -> list[WorkerView]:
    """Those heard from in the last 30 s. Jobs need each of the three roles."""
    return [WorkerView.model_validate(worker) for worker in heartbeats.live_workers(session)]
