from fastapi import Response

from actiserv_server.http.dependencies import ChosenId, Transaction, busy
from actiserv_server.http.routers import wearer_router
from actiserv_server.recordings.schemas import Receipt
from actiserv_server.wear import service
from actiserv_server.wear.schemas import NewWear, WearSummary
from actiserv_server.wearers.dependencies import CurrentWearer

own = wearer_router("wear")


@own.put("/wear/{key}", status_code=201, responses={200: {"model": Receipt}})
@busy
def share_wear(
    key: ChosenId, new: NewWear, wearer: CurrentWearer, session: Transaction, response: Response
) -> Receipt:
    """Share unlabelled motion. The service keeps a sample, for this wearer's model alone."""
    return Receipt(id=key, created=service.store_wear(session, wearer, new)).sent_with(response)


@own.get("/wear")
def get_wear(wearer: CurrentWearer, session: Transaction) -> WearSummary:
    """How much unlabelled motion the service keeps. The samples are in the export."""
    return service.summary_of(session, wearer.id)


@own.delete("/wear", status_code=204)
def forget_wear(wearer: CurrentWearer, session: Transaction) -> None:
    """Delete it all, and train again without it. Answers and corrections stay."""
    service.forget_wear(session, wearer)
