from pydantic import Field

from actiserv_server.http.schemas import Body, View, example
from actiserv_server.recordings.schemas import EXAMPLE_SIGNAL, Signal


class Choice(View):
    name: str
    colour: str = Field(examples=["#3b82f6"])
    known: bool = Field(description="The wearer's model can answer it.")
    dropped: bool = Field(description="The wearer has asked for it to be left out.")


class SigningKey(View):
    wearer: str
    public_key: str = Field(description="Ed25519, 32 bytes in base64. Pin it.")


class Recent(Body):
    model_config = example(signal=EXAMPLE_SIGNAL)

    signal: Signal = Field(description="The latest samples: a minute at most.")


class WindowResult(View):
    start_s: float = Field(description="From the first sample sent.")
    activity: str
    window_activity: str
    context: str
    reliability: float
    unknown: bool


class Recognition(View):
    model: str = Field(description="The name of the model that answered.")
    windows: list[WindowResult]
