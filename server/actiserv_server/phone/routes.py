from actiserv import Recognizer
from actiserv_core.model.decisions import require_readable
from actiserv_server.activities.colours import colours_of
from actiserv_server.errors import TooLargeError
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.routers import wearer_router
from actiserv_server.installation.signing import public_key
from actiserv_server.phone.schemas import Choice, Recent, Recognition, SigningKey, WindowResult
from actiserv_server.releases.service import model_for
from actiserv_server.wearers.dependencies import CurrentWearer

own = wearer_router("phone")

_LONGEST_S = 60.0


@own.get("/phone/activities")
def list_choices(wearer: CurrentWearer, session: Transaction) -> list[Choice]:
    """Every activity with its colour, those that the wearer's model knows first."""
    known, dropped = model_for(session, wearer).activities, wearer.dropped or []
    choices = [
        Choice(name=name, colour=colour, known=name in known, dropped=name in dropped)
        for name, colour in colours_of(session, wearer.id).items()
    ]
    return sorted(choices, key=lambda choice: (not choice.known, choice.name))


@own.get("/me/key")
def get_key(wearer: CurrentWearer, session: Transaction) -> SigningKey:
    """The key that signs releases, for a device that was handed its token and did not join."""
    return SigningKey(wearer=wearer.id, public_key=public_key(session))


@own.post("/phone/recognitions")
def recognise(recent: Recent, wearer: CurrentWearer, session: Transaction) -> Recognition:
    """Classify with the release in force, as the SDK would.

    Nothing is stored or remembered, so send some seconds of the past with each request.
    """
    recording, model = recent.signal.read(), model_for(session, wearer)
    if len(recording) and float(recording.time_s[-1]) - float(recording.time_s[0]) > _LONGEST_S:
        raise TooLargeError(f"Live recognition takes {_LONGEST_S:g} s at most. Send less.")
    require_readable(model, recording.sensors)
    results = Recognizer(model).push(recording.samples, time_s=recording.time_s)
    return Recognition(model=model.name, windows=[WindowResult.model_validate(r) for r in results])
