"""The real process, killed or kept from writing. Afterwards the results are those of an undisturbed run."""

import random
import resource
import shutil
import subprocess
import sys
import time
from datetime import timedelta

import pytest

from tests.support.parks import GEARBOX, SECOND_COMPONENT, START, assert_same, steady, varying
from tests.support.process import Daemon, gearwatch, status_of, wait_for

# `gearwatch ingest`, committing after every file so that a kill can land inside many commits.
EAGER_INGEST = """
import functools, sys
from gearwatch.daemon.cli.app import main
from gearwatch.daemon.tracking import tracker
tracker.Hooks = functools.partial(tracker.Hooks, commit_every_s=0, publish=lambda status: print(flush=True))
main()
"""


@pytest.fixture
def undisturbed(park):
    for part in range(40):
        start = START + timedelta(days=4 * (part // 2))
        park.write(f"{part:02}.csv", varying(700, part, turbine=f"T{part % 2}", start=start))
    status = park.ingest()
    shutil.rmtree(park.folder / "state")
    return status


def assert_recovers(park, undisturbed):
    assert gearwatch("ingest", "-c", park.config).returncode == 0
    status = status_of(park.config)
    assert_same(status["turbines"], undisturbed["turbines"])
    assert (status["rows"], status["files"]) == (undisturbed["rows"], undisturbed["files"])


def test_sigkill_at_random_moments(park, undisturbed):
    dice = random.Random(7)
    command = [sys.executable, "-c", EAGER_INGEST, "ingest", "-c", park.config]
    for turn in range(7):
        # The gearbox changes back and forth, so that kills also land in recomputations.
        park.configure(gearbox=GEARBOX + SECOND_COMPONENT * (turn % 2))
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            if turn == 0:
                wait_for((park.folder / "state").exists, "the state's folder")
            else:
                for _ in range(dice.randint(1, 3)):
                    process.stdout.readline()
            time.sleep(dice.uniform(0, 0.02))
            process.kill()
    assert 0 < status_of(park.config)["scan"]["pending_files"] < 40
    assert_recovers(park, undisturbed)


def limited_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_writes_that_fail(park, undisturbed):
    for size in (0, 20_000, 200_000):
        done = gearwatch("ingest", "-c", park.config, preexec_fn=limited_to(size))
        assert (done.returncode, "Check the free space" in done.stderr) == (3, True)
    assert_recovers(park, undisturbed)


def test_the_daemon_outlasts_a_full_disk(park):
    park.configure(more='[server]\npoll = "0.1s"')
    park.write("a.csv", steady(10))
    with Daemon("run", "-c", park.config) as daemon:
        daemon.wait_until_ready()
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (10_000, resource.RLIM_INFINITY))
        daemon.wait_for(lambda: daemon.metric("gearwatch_scans_total", outcome="failure"), "a failed pass")
        park.append("a.csv", steady(20)[10:])
        failures = daemon.metric("gearwatch_scans_total", outcome="failure")
        daemon.wait_for(lambda: daemon.metric("gearwatch_scans_total", outcome="failure") > failures + 1, "more")
        assert daemon.metric("gearwatch_turbine_measured_seconds") == 6000
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        daemon.wait_for(lambda: daemon.metric("gearwatch_turbine_measured_seconds") == 12000, "the new rows")
        assert daemon.log.count("Check the free space") == 1
