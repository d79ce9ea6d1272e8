"""What each kind of job does. A body may run twice, and its subject may be gone."""

from collections.abc import Callable
from typing import Any

from actiserv_server.jobs.claims import Claim
from actiserv_workers.files import classify_files
from actiserv_workers.global_trainer import run_round
from actiserv_workers.personal_trainer import train_wearer
from actiserv_workers.reissuing import reissue_batch

BODIES: dict[str, Callable[[Claim], dict[str, Any] | None]] = {
    "files": classify_files,
    "global": run_round,
    "personal": train_wearer,
    "reissue": reissue_batch,
}
