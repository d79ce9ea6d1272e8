from actiserv_server.http.dependencies import ChosenId, Transaction
from actiserv_server.http.routers import wearer_router
from actiserv_server.timelines.schemas import NewTimeline, TimelineReceipt
from actiserv_server.timelines.storing import add_track
from actiserv_server.wearers.dependencies import CurrentWearer
from actiserv_server.wearers.service import hold_wearer

own = wearer_router("days")


@own.put("/timelines/{key}")
def share_timeline(
    key: ChosenId, new: NewTimeline, wearer: CurrentWearer, session: Transaction
) -> TimelineReceipt:
    """What a device recognised. Windows are known by their times, so each counts once."""
    track = new.track()
    hold_wearer(session, wearer)
    add_track(session, wearer, track)
    return TimelineReceipt(id=key, windows=len(track))
