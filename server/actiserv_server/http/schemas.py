"""The parts that many requests and answers are made of."""

from typing import Annotated, Any, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from actiserv_core.signal.checks import LONGEST_NAME, activity_name

Item = TypeVar("Item")

LARGEST_ID = 2**31 - 1
PRINTABLE = r"^[^\x00-\x1f\x7f]*$"
KEY = r"^[A-Za-z0-9_-]{1,64}$"

Key = Annotated[str, StringConstraints(pattern=KEY)]
Name = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=PRINTABLE)]
Note = Annotated[str, StringConstraints(max_length=2000, pattern=r"^[^\x00]*$")]
ActivityName = Annotated[
    str,
    AfterValidator(activity_name),
    Field(
        description=f"1 to {LONGEST_NAME} characters. Case and outer spaces do not count.",
        examples=["walking"],
    ),
]


def example(**fields: Any) -> ConfigDict:
    """A model's example in the OpenAPI schema. The tests send each request's, and it must work."""
    return ConfigDict(json_schema_extra={"examples": [fields]})


class Body(BaseModel):
    """A request. A misspelt field is refused, since ignoring it could lose a label."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class View(BaseModel):
    """An answer. Clients should ignore fields that they do not know."""

    model_config = ConfigDict(from_attributes=True)


class Problem(View):
    model_config = example(
        code="unknown_activity",
        message="There is no activity called 'waking'. Check its spelling, or add it first.",
    )

    code: str = Field(description="Stable: match on this.")
    message: str = Field(description="The cause and the remedy, for a person.")


class Page(View, Generic[Item]):
    items: list[Item]
    total: int
