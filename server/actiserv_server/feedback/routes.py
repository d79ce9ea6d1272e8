from fastapi import Response
from sqlalchemy import select

from actiserv_server.feedback import service
from actiserv_server.feedback.schemas import CorrectionView, NewCorrection, NewReport, ReportView
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.http.dependencies import ChosenId, Transaction
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import Page
from actiserv_server.recordings.schemas import Receipt
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer

own = wearer_router("feedback")
admin = admin_router("feedback")


@own.put("/corrections/{key}", status_code=201, responses={200: {"model": Receipt}})
def correct(
    key: ChosenId,
    correction: NewCorrection,
    wearer: CurrentWearer,
    session: Transaction,
    response: Response,
) -> Receipt:
    """Say what a window really was. It starts personal training again."""
    return service.store_correction(session, wearer, key, correction).sent_with(response)


@own.put("/reports/{key}", status_code=201, responses={200: {"model": Receipt}})
def report(
    key: ChosenId, new: NewReport, wearer: CurrentWearer, session: Transaction, response: Response
) -> Receipt:
    """Tell the operators that recognition works, or does not."""
    return service.store_report(session, wearer, key, new).sent_with(response)


@admin.get("/reports")
def list_reports(page: Paging, works: bool | None = None) -> Page[ReportView]:
    """What wearers said about their recognition, newest first."""
    reports = select(Report) if works is None else select(Report).filter_by(works=works)
    return page(reports.order_by(Report.id.desc()), ReportView)


@admin.get("/wearers/{wearer_id}/corrections")
def list_corrections(wearer: NamedWearer, page: Paging) -> Page[CorrectionView]:
    """What the model had answered, and what was right, newest first."""
    corrections = select(Correction).filter_by(wearer_id=wearer.id)
    return page(corrections.order_by(Correction.recording_id.desc()), CorrectionView)
