"""Reading the population back from the database."""

import logging

from actiserv import Model, ModelError
from actiserv_core.signal.grid import Profile
from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.claims import Claim
from actiserv_server.jobs.training import request_round
from actiserv_server.releases.retirement import withdraw_set
from actiserv_server.sets.population import find_set, population_of
from actiserv_server.sets.tables import ModuleSet

logger = logging.getLogger(__name__)


def load_population(claim: Claim, sensors: Profile) -> dict[ModuleSet, Model]:
    """The community's sets, the base first. One that no longer loads is retired on the spot."""
    with claim.read() as session:
        stored = {member: member.data for member in population_of(session, sensors)}
    models = {}
    for member, data in stored.items():
        try:
            models[member] = Model.from_bytes(data or b"")
        except ModelError as error:
            logger.warning("Set %d is broken, and is retired: %s", member.id, error)
            _drop(claim, member.id)
    return models


def _drop(claim: Claim, set_id: int) -> None:
    with claim.write() as session:
        lock_community(session)
        withdraw_set(session, find_set(session, set_id))
        if claim.kind != "global":
            request_round(session, at_once=True)
