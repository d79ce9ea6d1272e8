"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)
BIG_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _jobs()
    _service()
    _sign_ins()
    _wearers()
    _workers()
    _activities()
    _audit_entries()
    _invites()
    _live_batches()
    _live_windows()
    _module_sets()
    _outcomes()
    _recordings()
    _reports()
    _tokens()
    _corrections()
    _releases()
    _set_wearers()
    _transitions()
    _windows()


def _jobs() -> None:
    op.create_table(
        "jobs",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("lane", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("run_after", TIME, nullable=False),
        sa.Column("lease_until", TIME),
        sa.Column("published_at", TIME),
        sa.Column("worker", sa.String()),
        sa.Column("error", sa.String()),
        sa.Column("result", sa.JSON(none_as_null=True)),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("started_at", TIME),
        sa.Column("finished_at", TIME),
        sa.PrimaryKeyConstraint("id", name="pk_jobs"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_state_lane_run_after", "jobs", ["state", "lane", "run_after"])
    op.create_index("ix_jobs_subject_state", "jobs", ["subject", "state"])
    op.create_index(
        "uq_jobs_fresh",
        "jobs",
        ["kind", "subject"],
        unique=True,
        sqlite_where=sa.text("attempt = 0"),
        postgresql_where=sa.text("attempt = 0"),
    )
    op.create_index(
        "uq_jobs_running",
        "jobs",
        ["kind", "subject"],
        unique=True,
        sqlite_where=sa.text("state = 'running'"),
        postgresql_where=sa.text("state = 'running'"),
    )


def _service() -> None:
    op.create_table(
        "service",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("signing_key", sa.LargeBinary(), nullable=False),
        sa.Column("family", sa.String(), nullable=False),
        sa.Column("max_features", sa.Integer()),
        sa.Column("created_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_service"),
    )


def _sign_ins() -> None:
    op.create_table(
        "sign_ins",
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_sign_ins"),
    )


def _wearers() -> None:
    op.create_table(
        "wearers",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("study", sa.String()),
        sa.Column("consent", sa.Boolean(), nullable=False),
        sa.Column("has_device", sa.Boolean(), nullable=False),
        sa.Column("sensors", sa.String(), nullable=False),
        sa.Column("sensors_stated", sa.Boolean(), nullable=False),
        sa.Column("data_revision", sa.Integer(), nullable=False),
        sa.Column("release_number", sa.Integer(), nullable=False),
        sa.Column("pinned", sa.Boolean(), nullable=False),
        sa.Column("trained_base_id", sa.Integer()),
        sa.Column("trained_at", TIME),
        sa.Column("notice", sa.String()),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("seen_at", TIME),
        sa.PrimaryKeyConstraint("id", name="pk_wearers"),
        sa.UniqueConstraint("name", "study", name="uq_wearers_name_study"),
    )
    op.create_index("ix_wearers_has_device_sensors", "wearers", ["has_device", "sensors"])


def _workers() -> None:
    op.create_table(
        "workers",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("seen_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_workers"),
    )


def _activities() -> None:
    op.create_table(
        "activities",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("context", sa.String()),
        sa.Column("added_by", sa.String()),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["added_by"], ["wearers.id"], name="fk_activities_added_by", ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("name", name="pk_activities"),
    )
    op.create_index("ix_activities_added_by", "activities", ["added_by"])


def _audit_entries() -> None:
    op.create_table(
        "audit_entries",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("action", sa.String(), nullable=False),
        sa.Column("wearer_id", sa.String()),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("request_id", sa.String()),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_audit_entries_wearer_id", ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_audit_entries"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_audit_entries_wearer_id", "audit_entries", ["wearer_id"])


def _invites() -> None:
    op.create_table(
        "invites",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("wearer_id", sa.String()),
        sa.Column("most_uses", sa.Integer(), nullable=False),
        sa.Column("uses", sa.Integer(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.Column("revoked_at", TIME),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_invites_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_invites"),
        sa.UniqueConstraint("sha256", name="uq_invites_sha256"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_invites_wearer_id", "invites", ["wearer_id"])


def _live_batches() -> None:
    op.create_table(
        "live_batches",
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("stream", sa.String(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("android", sa.Boolean(), nullable=False),
        sa.Column("first_s", sa.Double(), nullable=False),
        sa.Column("last_s", sa.Double(), nullable=False),
        sa.Column("received_at", TIME, nullable=False),
        sa.Column("readings", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_live_batches_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("wearer_id", "sha256", name="pk_live_batches"),
    )
    op.create_index("ix_live_batches_received_at", "live_batches", ["received_at"])
    op.create_index("ix_live_batches_wearer_id_last_s", "live_batches", ["wearer_id", "last_s"])


def _live_windows() -> None:
    op.create_table(
        "live_windows",
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("hop", sa.BigInteger(), nullable=False, autoincrement=False),
        sa.Column("activity", sa.String(), nullable=False),
        sa.Column("context", sa.String(), nullable=False),
        sa.Column("reliability", sa.Double(), nullable=False),
        sa.Column("unknown", sa.Boolean(), nullable=False),
        sa.Column("model", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_live_windows_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("wearer_id", "hop", name="pk_live_windows"),
    )


def _module_sets() -> None:
    op.create_table(
        "module_sets",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("sensors", sa.String(), nullable=False),
        sa.Column("family", sa.String(), nullable=False),
        sa.Column("contexts", sa.JSON(), nullable=False),
        sa.Column("size_bytes", sa.Integer(), nullable=False),
        sa.Column("score", sa.Double()),
        sa.Column("wearer_count", sa.Integer(), nullable=False),
        sa.Column("owner_id", sa.String()),
        sa.Column("base_id", sa.Integer()),
        sa.Column("parent_id", sa.Integer()),
        sa.Column("recipe", sa.String(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("data", sa.LargeBinary()),
        sa.ForeignKeyConstraint(["base_id"], ["module_sets.id"], name="fk_module_sets_base_id"),
        sa.ForeignKeyConstraint(
            ["owner_id"], ["wearers.id"], name="fk_module_sets_owner_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["parent_id"], ["module_sets.id"], name="fk_module_sets_parent_id"),
        sa.PrimaryKeyConstraint("id", name="pk_module_sets"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_module_sets_base_id", "module_sets", ["base_id"])
    op.create_index("ix_module_sets_owner_id", "module_sets", ["owner_id"])
    op.create_index("ix_module_sets_parent_id", "module_sets", ["parent_id"])
    op.create_index("ix_module_sets_sha256", "module_sets", ["sha256"])
    op.create_index(
        "ix_module_sets_state_sensors_kind", "module_sets", ["state", "sensors", "kind"]
    )


def _outcomes() -> None:
    op.create_table(
        "outcomes",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("job_id", BIG_ID, nullable=False),
        sa.Column("stage", sa.String(), nullable=False),
        sa.Column("release_number", sa.Integer()),
        sa.Column("accuracy", sa.Double()),
        sa.Column("previous_accuracy", sa.Double()),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("fitness", sa.JSON(), nullable=False),
        sa.Column("confusion", sa.JSON(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_outcomes_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_outcomes"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_outcomes_wearer_id", "outcomes", ["wearer_id"])


def _recordings() -> None:
    op.create_table(
        "recordings",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("visit", sa.Integer(), nullable=False),
        sa.Column("sensors", sa.String(), nullable=False),
        sa.Column("duration_s", sa.Double(), nullable=False),
        sa.Column("rate_hz", sa.Double(), nullable=False),
        sa.Column("end_s", sa.Double(), nullable=False),
        sa.Column("labels", sa.JSON(), nullable=False),
        sa.Column("labelled_s", sa.Double(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("suspicions", sa.JSON(), nullable=False),
        sa.Column("feature_version", sa.Integer(), nullable=False),
        sa.Column("window_count", sa.Integer(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("signal", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_recordings_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_recordings"),
        sa.UniqueConstraint("wearer_id", "key", name="uq_recordings_wearer_id_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_recordings_feature_version", "recordings", ["feature_version"])
    op.create_index("ix_recordings_state", "recordings", ["state"])


def _reports() -> None:
    op.create_table(
        "reports",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("works", sa.Boolean(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("release_number", sa.Integer(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_reports_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_reports"),
        sa.UniqueConstraint("wearer_id", "key", name="uq_reports_wearer_id_key"),
        sqlite_autoincrement=True,
    )


def _tokens() -> None:
    op.create_table(
        "tokens",
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_tokens_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("sha256", name="pk_tokens"),
    )
    op.create_index("ix_tokens_wearer_id", "tokens", ["wearer_id"])


def _corrections() -> None:
    op.create_table(
        "corrections",
        sa.Column("recording_id", BIG_ID, nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("activity", sa.String(), nullable=False),
        sa.Column("answered", sa.String()),
        sa.Column("model", sa.String()),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["recording_id"],
            ["recordings.id"],
            name="fk_corrections_recording_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("recording_id", name="pk_corrections"),
    )
    op.create_index("ix_corrections_wearer_id", "corrections", ["wearer_id"])


def _releases() -> None:
    op.create_table(
        "releases",
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("stage", sa.String(), nullable=False),
        sa.Column("set_id", sa.Integer(), nullable=False),
        sa.Column("mask", sa.LargeBinary()),
        sa.Column("base_id", sa.Integer(), nullable=False),
        sa.Column("newest_base_id", sa.Integer(), nullable=False),
        sa.Column("accuracy", sa.Double()),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(["base_id"], ["module_sets.id"], name="fk_releases_base_id"),
        sa.ForeignKeyConstraint(
            ["set_id"], ["module_sets.id"], name="fk_releases_set_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_releases_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("wearer_id", "number", name="pk_releases"),
    )
    op.create_index("ix_releases_base_id", "releases", ["base_id"])
    op.create_index("ix_releases_set_id", "releases", ["set_id"])


def _set_wearers() -> None:
    op.create_table(
        "set_wearers",
        sa.Column("set_id", sa.Integer(), nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("data_revision", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["set_id"], ["module_sets.id"], name="fk_set_wearers_set_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["wearer_id"], ["wearers.id"], name="fk_set_wearers_wearer_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("set_id", "wearer_id", name="pk_set_wearers"),
    )
    op.create_index("ix_set_wearers_wearer_id", "set_wearers", ["wearer_id"])


def _transitions() -> None:
    op.create_table(
        "transitions",
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("target", sa.String(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["source"], ["activities.name"], name="fk_transitions_source", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["target"], ["activities.name"], name="fk_transitions_target", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("source", "target", name="pk_transitions"),
    )


def _windows() -> None:
    op.create_table(
        "windows",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("recording_id", BIG_ID, nullable=False),
        sa.Column("wearer_id", sa.String(), nullable=False),
        sa.Column("activity", sa.String(), nullable=False),
        sa.Column("start_s", sa.Double(), nullable=False),
        sa.Column("counts", sa.LargeBinary(), nullable=False),
        sa.Column("features", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["recording_id"], ["recordings.id"], name="fk_windows_recording_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_windows"),
    )
    op.create_index("ix_windows_recording_id", "windows", ["recording_id"])
    op.create_index(
        "ix_windows_wearer_id_activity_recording_id_id",
        "windows",
        ["wearer_id", "activity", "recording_id", "id"],
    )
