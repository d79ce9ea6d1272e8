from typing import Any

from actiserv_server.jobs.claims import Claim
from actiserv_server.releases.recovery import reissue


def reissue_batch(claim: Claim) -> dict[str, Any]:
    with claim.write() as session:
        return {"wearers": reissue(session)}
