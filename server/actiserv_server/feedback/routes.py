from fastapi import Response
from sqlalchemy import select

from actiserv_server.feedback import service
from actiserv_server.feedback.schemas import (
    CorrectionView,
    Dropped,
    NewAnswer,
    NewCorrection,
    NewReport,
    ReportView,
)
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.http.dependencies import ChosenId, Transaction
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import Page
from actiserv_server.questions.schemas import QuestionView
from actiserv_server.questions.service import open_questions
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


@own.get("/questions")
def list_questions(wearer: CurrentWearer, session: Transaction) -> list[QuestionView]:
    """What the service would like to know about the wear, the most useful first."""
    return open_questions(session, wearer.id)


@own.put("/answers/{key}", status_code=201, responses={200: {"model": Receipt}})
def answer(
    key: ChosenId, new: NewAnswer, wearer: CurrentWearer, session: Transaction, response: Response
) -> Receipt:
    """Answer or skip a question; 200 if it is settled already, or gone."""
    return service.store_answer(session, wearer, key, new).sent_with(response)


@own.get("/me/dropped")
def get_dropped(wearer: CurrentWearer) -> Dropped:
    """The activities that this wearer does not want recognised."""
    return Dropped(activities=wearer.dropped or [])


@own.put("/me/dropped")
def set_dropped(dropped: Dropped, wearer: CurrentWearer, session: Transaction) -> Dropped:
    """Leave these out of the wearer's own model, from the next release on."""
    service.drop_activities(session, wearer, dropped.activities)
    return get_dropped(wearer)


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
