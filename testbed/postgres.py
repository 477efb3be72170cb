"""A throw-away PostgreSQL cluster with PostGIS, which listens only on a socket in its own folder."""

import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

USER = "planner"


@dataclass(frozen=True)
class Cluster:
    folder: Path
    password: str

    def url(self, database, password=None, query=""):
        """With no password unless one is given."""
        login = USER if password is None else f"{USER}:{quote(password, safe='')}"
        return f"postgresql://{login}@/{database}?host={self.folder}&port=5432{query}"

    def connect(self, database):
        import psycopg

        return psycopg.connect(self.url(database), password=self.password, autocommit=True)


def programs():
    """The folder of the newest server that has PostGIS, or None."""
    found = [Path(path).resolve() for path in [shutil.which("initdb")] if path]
    found += sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: -float(path.parts[-3]))
    for initdb in found if os.name == "posix" else ():
        root = initdb.parents[1]
        shared = (Path("/usr/share/postgresql", root.name), root / "share", root / "share/postgresql")
        if any((folder / "extension/postgis.control").is_file() for folder in shared):
            return initdb.parent
    return None


@contextmanager
def cluster(binaries):
    """Its user has a password, and its database `template_gis` has PostGIS."""
    # A socket's path must be short, which pytest's folders are not.
    with tempfile.TemporaryDirectory(prefix="pseeds-pg-", dir="/tmp") as name:
        folder, password = Path(name), f"s3cret{secrets.token_hex(6)}@:/%"
        (folder / "password").write_text(password)
        owner = {"user": "postgres"} if os.geteuid() == 0 else {}  # the server refuses to run as root
        for path in (folder, folder / "password") if owner else ():
            shutil.chown(path, **owner)
        plain = {key: value for key, value in os.environ.items() if not key.startswith("PG")}

        def call(program, *arguments):
            command = [binaries / program, "--pgdata", folder / "data", *arguments]
            subprocess.run(command, cwd=folder, env=plain, check=True, stdout=subprocess.DEVNULL, **owner)

        login = ["--username", USER, "--pwfile", folder / "password", "--auth", "scram-sha-256"]
        call("initdb", *login, "--encoding", "UTF8", "--locale", "C", "--no-sync")
        options = f"-c listen_addresses='' -c unix_socket_directories='{folder}' -c port=5432 -c fsync=off"
        call("pg_ctl", "start", "--wait", "--log", folder / "log", "--options", options)
        try:
            server = Cluster(folder, password)
            with server.connect("postgres") as connection:
                connection.execute("CREATE DATABASE template_gis")
            with server.connect("template_gis") as connection:
                connection.execute("CREATE EXTENSION postgis")
            yield server
        finally:
            call("pg_ctl", "stop", "--wait", "--mode", "immediate")
