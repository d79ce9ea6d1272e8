"""How a process is configured. Each field is also an environment variable, `ACTISERV_NAME`."""

from pathlib import Path
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

MIB = 1024 * 1024


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ACTISERV_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("actiserv-data")
    database_url: str | None = Field(
        default=None, repr=False, description="Unset: SQLite in data_dir."
    )
    database_wait_s: float = Field(
        default=10.0, ge=0, description="How long a start waits for a silent Postgres."
    )
    prepare_statements: bool = Field(
        default=True, description="Off for a pooler that shares connections between transactions."
    )
    broker_url: str | None = Field(default=None, repr=False, description="Unset: local processes.")
    queue_prefix: str = Field(default="actiserv", description="Keeps services on one broker apart.")
    admin_token: SecretStr | None = Field(
        default=None, description="Unset: made once, kept in data_dir."
    )
    public_url: str | None = Field(default=None, description="Where phones reach the service.")
    allowed_origins: str = Field(default="", description="Sites whose pages may call the API.")
    trusted_proxies: str = Field(
        default="127.0.0.1",
        validation_alias="FORWARDED_ALLOW_IPS",  # uvicorn's name for it
        description="Whose word on a caller's address is believed.",
    )
    connections: int = Field(
        default=8, ge=1, description="Requests that one process serves at a time."
    )

    family: str | None = Field(
        default=None, description="Applied at each start. Unset: as operators last chose."
    )
    personal_delay_s: float = Field(
        default=0.3, ge=0, description="Quiet time before a personal job."
    )
    round_delay_s: float = Field(default=5.0, ge=0, description="Quiet time before a global round.")
    round_after_s: float = Field(
        default=604_800, ge=0, description="How long a little new data waits for a round."
    )
    lease_s: float = Field(
        default=30.0, gt=0, description="How long a silent worker keeps its job."
    )
    longest_job_s: float = Field(
        default=21_600, gt=0, description="After this a job counts as hanging, and fails."
    )
    retry_delay_s: float = Field(
        default=2.0, ge=0, description="The first back-off; it then doubles."
    )
    drain_s: float = Field(
        default=20.0, ge=0, description="How long running jobs may finish at a stop."
    )
    refresh_after_s: float = Field(
        default=86_400, ge=0, description="How long a personal set may lag."
    )
    round_wearers: int = Field(
        default=200, ge=1, description="The most wearers that a round loads."
    )
    round_windows: int = Field(
        default=60_000, ge=100, description="The most windows that a round loads."
    )
    own_windows: int = Field(
        default=10_000, ge=100, description="The most that a personal job loads."
    )
    community_windows: int = Field(
        default=3000, ge=100, description="And the most of other wearers."
    )
    wear_pieces: int = Field(
        default=240, ge=1, description="The most pieces of wear, of 20 s, kept for a wearer."
    )
    questions_a_day: int = Field(default=10, ge=0, description="The most for one wearer.")

    body_bytes: int = Field(default=64 * MIB, ge=1024, description="The largest JSON body.")
    file_bytes: int = Field(default=256 * MIB, ge=1024, description="The largest uploaded file.")
    wearer_bytes: int = Field(default=2048 * MIB, ge=1024, description="The most for one wearer.")
    history_days: float = Field(
        default=30, ge=0, le=36_500, description="How long replaced releases are kept."
    )
    timeline_days: int | None = Field(
        default=None, ge=1, le=36_500, description="How long days are kept. Unset: for good."
    )
    wearer_requests_per_minute: int = Field(default=1200, ge=1)
    admin_requests_per_minute: int = Field(default=60_000, ge=1)
    joins_per_minute: int = Field(default=60, ge=1, description="From one address.")
    wrong_admin_tokens_per_minute: int = Field(default=600, ge=1, description="From one address.")

    @field_validator("public_url")
    @classmethod
    def _is_an_origin(cls, address: str | None) -> str | None:
        """The pages load their scripts from the root, so they cannot be served under a path."""
        return address and _origin(address)

    @field_validator("allowed_origins")
    @classmethod
    def _are_origins(cls, listed: str) -> str:
        addresses = listed.replace(",", " ").split()
        return ",".join(each if each == "*" else _origin(each) for each in addresses)


def _origin(address: str) -> str:
    """As a browser spells it."""
    scheme, host, path, query, fragment = urlsplit(address.strip().lower())
    if not (scheme and host) or path.strip("/") or query or fragment or "*" in host:
        raise ValueError(
            f"{address} must be a scheme and a host with no path, as in https://har.example.org"
        )
    default_port = {"http": ":80", "https": ":443"}.get(scheme, "")
    return f"{scheme}://{host.removesuffix(default_port)}"
