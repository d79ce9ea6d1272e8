"""Giving many wearers the rows that the service made for one, inside Postgres."""

from sqlalchemy import Connection, Engine, text

from actiserv_server.storage.base import UtcTime
from actiserv_server.storage.schema import metadata

# These rows are about the days that the wearer lived, which do not move.
_DATED = {"started_at", "window_at"}


class Copies:
    def __init__(self, engine: Engine, original: str, others: list[str]) -> None:
        self._engine, self._wearers = engine, {"original": original, "others": others}

    def catch_up(self) -> None:
        with self._engine.begin() as connection:
            self._timelines(connection)
            self._feedback(connection)
            self._models(connection)

    def let_pass(self, days: int) -> None:
        """The service goes by the real clock, so everything stored is made older instead."""
        with self._engine.begin() as connection:
            for name in ("module_sets", "releases", "outcomes", "jobs", "wear_pieces", "questions"):
                times = [
                    column.name
                    for column in metadata.tables[name].columns
                    if isinstance(column.type, UtcTime) and column.name not in _DATED
                ]
                older = ", ".join(f"{time} = {time} - interval '{days} days'" for time in times)
                connection.execute(text(f"UPDATE {name} SET {older}"))
            connection.execute(
                text(f"UPDATE wearers SET trained_at = trained_at - interval '{days} days'")
            )

    def _timelines(self, connection: Connection) -> None:
        for table, order in (("timeline_blocks", "number"), ("days", "date")):
            # The newest ones may have changed since they were copied.
            last = text(f"SELECT max({order}) - 1 FROM {table} WHERE wearer_id = :one")
            since = connection.scalar(last, {"one": self._wearers["others"][0]})
            newer = f"{order} >= '{since}'" if since else "true"
            self._run(connection, f"DELETE FROM {table} WHERE wearer_id = ANY(:others) AND {newer}")
            self._copy(connection, table, where=newer)

    def _feedback(self, connection: Connection) -> None:
        self._copy(connection, "recordings", where=_lacks("recordings"))
        self._copy(
            connection,
            "windows",
            joined="JOIN recordings r ON r.id = t.recording_id "
            "JOIN recordings c ON (c.wearer_id, c.key) = (other, r.key)",
            where="NOT EXISTS (SELECT FROM windows WHERE recording_id = c.id)",
            recording_id="c.id",
        )
        kept = "SELECT key FROM wear_pieces WHERE wearer_id = :original"
        self._run(connection, f"DELETE FROM wear_pieces WHERE key NOT IN ({kept})")
        self._copy(connection, "wear_pieces", where=_lacks("wear_pieces"))
        self._run(connection, "DELETE FROM questions WHERE wearer_id = ANY(:others)")
        self._copy(connection, "questions")

    def _models(self, connection: Connection) -> None:
        twin = "SELECT max(id) FROM module_sets WHERE owner_id = other AND sha256 = {}"
        unknown = f"({twin.format('t.sha256')}) IS NULL"
        self._copy(connection, "module_sets", owner="owner_id", where=unknown, parent_id="NULL")
        self._copy(
            connection,
            "releases",
            joined="JOIN module_sets s ON s.id = t.set_id",
            where="t.number > (SELECT release_number FROM wearers WHERE id = other)",
            set_id=f"coalesce(({twin.format('s.sha256')}), s.id)",
        )
        newest = "SELECT coalesce(max(job_id), 0) FROM outcomes WHERE wearer_id = other"
        self._copy(connection, "outcomes", where=f"t.job_id > ({newest})")
        number = "SELECT release_number FROM wearers WHERE id = :original"
        self._run(
            connection, f"UPDATE wearers SET release_number = ({number}) WHERE id = ANY(:others)"
        )

    def _copy(
        self,
        connection: Connection,
        table: str,
        *,
        owner: str = "wearer_id",
        joined: str = "",
        where: str = "true",
        **changed: str,
    ) -> None:
        names = [column.name for column in metadata.tables[table].columns if column.name != "id"]
        values = [(changed | {owner: "other"}).get(name, f"t.{name}") for name in names]
        self._run(
            connection,
            f"INSERT INTO {table} ({', '.join(names)}) SELECT {', '.join(values)} "
            f"FROM {table} t CROSS JOIN unnest(CAST(:others AS text[])) other {joined} "
            f"WHERE t.{owner} = :original AND {where}",
        )

    def _run(self, connection: Connection, statement: str) -> None:
        connection.execute(text(statement), self._wearers)


def _lacks(table: str) -> str:
    return f"NOT EXISTS (SELECT FROM {table} WHERE (wearer_id, key) = (other, t.key))"
