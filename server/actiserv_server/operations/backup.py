"""Backups. Whichever database it came from, one is a zip of an SQLite file and a manifest.

So a backup can be read with ordinary tools, and the migrations bring an old one up to date.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile
from zlib import error as zlib_error

from sqlalchemy import (
    ColumnElement,
    Connection,
    Integer,
    MetaData,
    Table,
    case,
    cast,
    extract,
    func,
    insert,
    literal,
    select,
    update,
)

from actiserv import InputError
from actiserv_core.files import flush_to_drive
from actiserv_server.jobs.tables import Job, Worker
from actiserv_server.operations.preparing import furnish
from actiserv_server.releases.tables import Release
from actiserv_server.settings import Settings
from actiserv_server.storage import migrate
from actiserv_server.storage.base import UtcTime, now
from actiserv_server.storage.engine import database_url
from actiserv_server.storage.schema import metadata
from actiserv_server.wearers.tables import Wearer

FORMAT = 1
_DATABASE = "actiserv.db"
_MANIFEST = "manifest.json"
# A recording can be tens of megabytes; other rows are small.
_ROWS_AT_ONCE = {"recordings": 4, "module_sets": 50, "file_parts": 8}
# A changed header can also claim encryption, which is a RuntimeError.
_DAMAGE = (BadZipFile, zlib_error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


def back_up(settings: Settings, out: Path) -> dict[str, int]:
    """Save one consistent moment of a service, which may be running. Returns the rows by table."""
    with TemporaryDirectory(dir=out.parent, prefix=f".{out.name}.") as folder:
        created_at = now()
        with _snapshot(settings) as (source, revision), _scratch(Path(folder)) as copy:
            migrate.upgrade(copy, revision)
            rows = _copy(source, _reflect(source), copy, _reflect(copy))
        manifest = {"format": FORMAT, "created_at": created_at.isoformat(), "rows": rows}
        draft = Path(folder, "backup.zip")
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
                archive.write(Path(folder, _DATABASE), _DATABASE)
            file.flush()
            flush_to_drive(file.fileno())
        draft.replace(out)
    return rows


def restore(settings: Settings, backup: Path) -> dict[str, int]:
    """Fill a service that has no wearers, in one transaction. Returns the rows by table."""
    with TemporaryDirectory() as folder:
        created_at = _unpack(backup, Path(folder))
        with _scratch(Path(folder)) as source:
            migrate.upgrade(source)
            with migrate.opened(settings) as engine, migrate.sole_writer(engine) as target:
                migrate.upgrade(target)
                _clear(target)
                rows = _copy(source, metadata, target, metadata)
                _resume(target, age_s=int((now() - created_at).total_seconds()))
                furnish(target, settings)
    return rows


@contextmanager
def _snapshot(settings: Settings) -> Iterator[tuple[Connection, str]]:
    url = database_url(settings)
    absent = InputError(
        f"There is no service's data in {url.set(query={})}. "
        "Give its --data-dir, or set ACTISERV_DATABASE_URL."
    )
    if url.get_backend_name() == "sqlite" and not Path(url.database or "").exists():
        raise absent
    with migrate.opened(settings) as engine, engine.connect() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
            connection.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")
        if (revision := migrate.revision_of(connection)) is None:
            raise absent
        migrate.require_known_revision(revision, "The database")
        yield connection, revision


@contextmanager
def _scratch(folder: Path) -> Iterator[Connection]:
    settings = Settings(data_dir=folder, database_url=None)
    with migrate.opened(settings) as engine, migrate.sole_writer(engine) as connection:
        yield connection


def _unpack(backup: Path, folder: Path) -> datetime:
    try:
        with ZipFile(backup) as archive:
            _require_sound_index(archive)
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] <= FORMAT:
                archive.extract(_DATABASE, folder)
                return datetime.fromisoformat(manifest["created_at"]).astimezone(UTC)
    except _DAMAGE:
        raise InputError(
            f"{backup} is damaged, or is not a backup. Use a file from `actiserv backup`.",
            code="damaged_backup",
        ) from None
    raise InputError(f"{backup} is from a newer ActiServ. Upgrade this one.", code="newer_schema")


def _require_sound_index(archive: ZipFile) -> None:
    """For these zipfile raises OSError, as for a full disk, or the error of another codec."""
    for member in archive.infolist():
        if member.header_offset < 0 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise BadZipFile


def _reflect(connection: Connection) -> MetaData:
    """The tables as they are, so that a database can be saved before it is migrated."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name != "alembic_version")
    return found


def _copy(
    source: Connection, source_tables: MetaData, target: Connection, target_tables: MetaData
) -> dict[str, int]:
    counts = {}
    for table in target_tables.sorted_tables:
        original = source_tables.tables[table.name]
        rows = select(original).order_by(*original.primary_key)
        batch = _ROWS_AT_ONCE.get(table.name, 1000)
        counts[table.name] = 0
        # A migration may have given it a first row.
        target.execute(table.delete())
        for part in source.execute(rows.execution_options(yield_per=batch)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in part])
            counts[table.name] += len(part)
    return counts


def _clear(target: Connection) -> None:
    if wearers := target.scalar(select(func.count(Wearer.id))):
        raise InputError(
            f"This service already has wearers ({wearers}), and restoring would replace them. "
            "Restore into a new data folder or an empty database.",
            code="not_empty",
        )
    for table in reversed(metadata.sorted_tables):
        target.execute(table.delete())


def _resume(target: Connection, *, age_s: int) -> None:
    unfinished = update(Job).where(Job.state.in_(("queued", "running")))
    target.execute(unfinished.values(state="queued", lease_until=None, published_at=None))
    target.execute(metadata.tables[Worker.__tablename__].delete())
    if target.dialect.name == "postgresql":
        for table in metadata.sorted_tables:
            _advance_sequence(target, table)
    _release_again(target, number=_unseen_number(age_s))


def _advance_sequence(target: Connection, table: Table) -> None:
    if (column := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        target.execute(select(func.setval(sequence, func.max(column))))


def _unseen_number(age_s: int) -> ColumnElement[int]:
    """Devices refuse a number that they have passed, and have seen at most one release a second."""
    since_backup = Wearer.release_number + max(age_s, 0)
    # An older backup may have been restored meanwhile, which skipped further.
    since_joining = cast(int(now().timestamp()) - extract("epoch", Wearer.created_at), Integer)
    return 1000 + case((since_joining > since_backup, since_joining), else_=since_backup)


def _release_again(target: Connection, *, number: ColumnElement[int]) -> None:
    columns = {column.name: column for column in metadata.tables[Release.__tablename__].columns}
    again = {
        **columns,
        "number": number,
        "reason": literal("The service was restored from a backup."),
        "created_at": literal(now(), UtcTime),
    }
    in_force = (Release.wearer_id == Wearer.id) & (Release.number == Wearer.release_number)
    rows = select(*again.values()).join_from(Release, Wearer, in_force)
    target.execute(insert(Release).from_select(list(again), rows))
    target.execute(update(Wearer).values(release_number=number))
