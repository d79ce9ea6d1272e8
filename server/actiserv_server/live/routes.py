from typing import Annotated

from fastapi import Query

from actiserv_server.errors import NotFoundError
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.live import timeline
from actiserv_server.live.pushing import take_message
from actiserv_server.live.schemas import Latest, Message, Period, Pushing, PushReceipt, Timeline
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer

own = wearer_router("live")
admin = admin_router("live")

AskedPeriod = Annotated[Period, Query()]


@own.post("/push")
def push(
    message: Message, how: Annotated[Pushing, Query()], wearer: CurrentWearer, session: Transaction
) -> PushReceipt:
    """Take a message of Sensor Logger's HTTP Push, in any order and any number of times.

    Every refusal has the status 499, since the app shows the wearer no other.
    """
    return take_message(session, wearer, message, how)


@own.get("/live")
def get_latest(wearer: CurrentWearer, session: Transaction) -> Latest:
    """The latest activity on the timeline. `age_s` says whether it is still current."""
    if (latest := timeline.latest(session, wearer)) is None:
        raise NotFoundError(
            "There is no timeline yet. Share one, or point Sensor Logger at /v1/push."
        )
    return latest


@own.get("/timeline")
def get_timeline(period: AskedPeriod, wearer: CurrentWearer, session: Transaction) -> Timeline:
    """The answers while worn, with their reliability and model, for 48 hours at most."""
    return timeline.timeline(session, wearer, period)


@own.delete("/timeline", status_code=204)
def forget_timeline(wearer: CurrentWearer, session: Transaction) -> None:
    """Delete the timeline, its days, and samples and files that wait. Labelled recordings stay."""
    timeline.forget_timeline(session, wearer)


@admin.get("/wearers/{wearer_id}/live")
def get_latest_of(wearer: NamedWearer, session: Transaction) -> Latest:
    return get_latest(wearer, session)


@admin.get("/wearers/{wearer_id}/timeline")
def get_timeline_of(period: AskedPeriod, wearer: NamedWearer, session: Transaction) -> Timeline:
    return timeline.timeline(session, wearer, period)
