"""Real databases of a test's own: a SQLite file, and PostgreSQL and MariaDB on a free loopback port."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import sqlalchemy as sql

from tests.support.parks import POWER_COLUMNS
from tests.support.process import wait_for

PASSWORD = "s3cr@t/word#7"
QUERY = "SELECT * FROM tenmin WHERE ts >= :since AND ts < :until"


def database_source(url, query=QUERY, keys="", columns=f'turbine = "turbine"{POWER_COLUMNS}', timezone="UTC"):
    return f"""
[[source]]
database = "{url}"
query = '{query}'
history_from = 2020-12-01
timezone = "{timezone}"
stamp = "start"
interval = "10min"
{keys}
[source.columns]
time = "ts"
{columns}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Database:
    """What a SCADA system does to its database. `url` is the address for gearwatch."""

    time_type = "timestamp"

    def execute(self, statement, parameters=None):
        with sql.create_engine(self.owner_url, poolclass=sql.NullPool).begin() as connection:
            result = connection.execute(sql.text(statement), parameters)
            return result.all() if result.returns_rows else None

    def create(self, table="tenmin", columns="turbine varchar(20), power double precision, speed double precision"):
        self.execute(f"CREATE TABLE {table} (ts {self.time_type}, {columns})")
        self.execute(f"CREATE INDEX {table}_ts ON {table} (ts)")
        return self

    def insert(self, rows, table="tenmin"):
        """Add rows whose first cell is a time."""
        places = ", ".join(f":c{at}" for at in range(len(rows[0])))
        cells = [{f"c{at}": cell for at, cell in enumerate((self.stamp(row[0]), *row[1:]))} for row in rows]
        self.execute(f"INSERT INTO {table} VALUES ({places})", cells)

    def stamp(self, moment):
        return moment.replace(tzinfo=None)


class Sqlite(Database):
    def __init__(self, path):
        self.path = path
        self.url = self.owner_url = f"sqlite:///{path.as_posix()}"

    def stamp(self, moment):
        return str(moment.replace(tzinfo=None))


class Server(Database):
    """A server whose clock is not UTC, as a context manager. Its user `reader` has PASSWORD, and could also write."""

    def __enter__(self):
        self.programs = {name: _program(name) for name in self.needs}
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="gearwatch-")), free_port()
        self.log = self.folder / "log"
        self._user = self.account if os.geteuid() == 0 else None  # Neither runs as root.
        if self._user:
            shutil.chown(self.folder, self._user)
        assert self._spawn(self.initialisation()).wait() == 0, self.log.read_text()
        self.start()
        for statement in self.accounts:
            self.execute(statement)
        return self

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self.folder)

    def start(self):
        self.process = self._spawn(self.command())

        def answers():
            assert self.process.poll() is None, self.log.read_text()
            with suppress(sql.exc.OperationalError):
                return self.execute("SELECT 1")

        wait_for(answers, "the database server")

    def kill(self):
        """End the server and its workers at once, as a power cut would."""
        if self.process.poll() is None:
            server = psutil.Process(self.process.pid)
            server.suspend()
            processes = [server, *server.children()]
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()

    def _spawn(self, command):
        with self.log.open("a") as log:
            own = {"TMPDIR": str(self.folder), "LC_ALL": "C"}
            options = {"cwd": self.folder, "env": os.environ | own, "user": self._user}
            return subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, **options)


class Postgres(Server):
    needs, account, time_type = ("initdb", "postgres"), "postgres", "timestamptz"
    accounts = (f"CREATE USER reader SUPERUSER PASSWORD '{PASSWORD}'",)
    refusal = "password authentication failed"

    def initialisation(self):
        self.url = f"postgresql://reader@127.0.0.1:{self.port}/postgres"
        self.owner_url = f"postgresql+psycopg://owner@127.0.0.1:{self.port}/postgres"
        (self.folder / "hba").write_text("host all owner 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n")
        return [self.programs["initdb"], "-D", "data", "-U", "owner", "-E", "UTF8", "--no-sync"]

    def command(self):
        settings = {
            "hba_file": self.folder / "hba",
            "fsync": "off",
            "timezone": "America/Denver",
            "datestyle": "German",
        }
        settings |= {"listen_addresses": "127.0.0.1", "port": self.port, "unix_socket_directories": ""}
        return [self.programs["postgres"], "-D", "data", *(f"--{key}={value}" for key, value in settings.items())]

    def stamp(self, moment):
        return moment


class MariaDb(Server):
    needs, account, time_type = ("mariadb-install-db", "mariadbd"), "mysql", "timestamp NULL"
    accounts = (f"GRANT ALL ON *.* TO reader@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'",)
    refusal = "Access denied"

    def initialisation(self):
        self.url = f"mysql://reader@127.0.0.1:{self.port}/test"
        self.owner_url = f"mysql+pymysql://root@127.0.0.1:{self.port}/test?init_command=SET time_zone='%2B00:00'"
        return [self.programs["mariadb-install-db"], *self._options(), "--auth-root-authentication-method=normal"]

    def command(self):
        place = ["--bind-address=127.0.0.1", f"--port={self.port}", f"--socket={self.folder}/socket"]
        return [self.programs["mariadbd"], *self._options(), *place, "--default-time-zone=-07:00"]

    def _options(self):
        return ["--no-defaults", f"--datadir={self.folder}/data", "--skip-name-resolve", "--innodb-log-file-size=8M"]


def _program(name):
    folders = [os.environ["PATH"], "/usr/sbin", *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    return shutil.which(name, path=os.pathsep.join(folders)) or pytest.skip(f"needs {name}")
