"""A Postgres and a Redis of a test's own, on loopback, which it is free to break."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis

from rig.needs import program
from rig.processes import Process, free_port, until


class Postgres(Process):
    def __init__(self, folder, password_file=None):
        # Postgres refuses to run as root.
        options = {"cwd": folder, "user": "nobody" if os.geteuid() == 0 else None}
        if options["user"]:
            shutil.chown(folder, options["user"])
        access = ["--auth=trust"]
        if password_file:
            access = ["--auth-host=scram-sha-256", "--auth-local=trust"]
            access.append(f"--pwfile={shutil.copy(password_file, folder)}")
        create = [_postgres_program("initdb"), "data", "-U", "actiserv", "-E", "UTF8", "--no-sync"]
        subprocess.run([*create, *access], check=True, capture_output=True, **options)
        self.port = free_port()
        self.url = f"postgresql://actiserv@127.0.0.1:{self.port}/actiserv"
        self._socket = f"host={folder} port={self.port} user=actiserv dbname=postgres"
        command = [_postgres_program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", self.port]
        super().__init__([*command, "-k", folder], folder / "postgres.log", **options)
        self.recover()
        with psycopg.connect(self._socket, autocommit=True) as connection:
            connection.execute("CREATE DATABASE actiserv")

    def recover(self):
        """Start it, as often as it takes: it refuses while a killed one's children remain."""

        def answers():
            if not self.running:
                self.start()
            try:
                psycopg.connect(self._socket).close()
            except psycopg.OperationalError:
                return False
            return True

        until(answers)

    def ask(self, query):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(query)
            return cursor.fetchall() if cursor.description else None


class Redis(Process):
    def __init__(self, folder, flags=("--appendonly", "yes")):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        command = [program("redis-server"), *flags, "--bind", "127.0.0.1", "--port", self.port]
        super().__init__(command, folder / "redis.log", cwd=folder)
        self.recover()

    def recover(self):
        if not self.running:
            self.start()
        until(self._answers)

    def ask(self, *command):
        with redis.Redis("127.0.0.1", self.port, retry=None) as connection:
            return connection.execute_command(*command)

    def _answers(self):
        try:
            return self.ask("DBSIZE") is not None
        except redis.RedisError:
            return False


@contextmanager
def own(server_type, *arguments):
    # Not under pytest's folder, which the user that runs Postgres cannot enter.
    with tempfile.TemporaryDirectory(prefix="actiserv-test-") as folder:
        server = server_type(Path(folder), *arguments)
        try:
            yield server
        finally:
            server.stop(signal.SIGINT)


def _postgres_program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return debian[-1] if debian else program(name)
