"""The systemd unit, the container's files, and the daemon with as few rights as they give it."""

import os
import re
import shutil
import site
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.monitoring import DEPLOY, needs, shipped
from tests.support.process import Daemon
from tests.support.shared import CHECKOUT

NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


@needs("systemd-analyze", "systemd")
def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "gearwatch.service"
    text = (DEPLOY / "systemd/gearwatch.service").read_text()
    unit.write_text(text.replace("/opt/gearwatch/bin", str(Path(sys.executable).parent)))
    done = subprocess.run(["systemd-analyze", "verify", "--recursive-errors=no", unit], capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_the_containers_are_on_loopback_without_root_or_a_default_password():
    services = shipped("container/compose.yaml")["services"]
    assert services.keys() == {"gearwatch", "prometheus", "alertmanager", "grafana"}
    assert all(port.startswith("127.0.0.1:") for service in services.values() for port in service["ports"])
    assert services["grafana"]["environment"]["GF_SECURITY_ADMIN_PASSWORD"].startswith("${GRAFANA_PASSWORD:?")
    mounts = [volume for service in services.values() for volume in service["volumes"] if volume.startswith(".")]
    assert all((DEPLOY / "container" / mount.split(":")[0]).exists() and mount.endswith(":ro") for mount in mounts)
    assert re.search(r"^USER [1-9]\d*:", (DEPLOY / "container/Dockerfile").read_text(), re.MULTILINE)


@pytest.mark.parametrize(
    ("container", "host"),
    [
        ("prometheus.yml", "prometheus/prometheus.yml"),
        ("datasource.yml", "grafana/provisioning/datasources/gearwatch.yml"),
    ],
)
def test_the_containers_settings_differ_only_in_their_addresses(container, host):
    on_loopback = re.sub(
        r"(gearwatch|prometheus|alertmanager)(?=:\d)", "127.0.0.1", str(shipped(f"container/{container}"))
    )
    assert on_loopback == str(shipped(host))


def usable_python(environment):
    """This interpreter may lie in root's home. The system's of the same version can use the same libraries."""
    for python in (sys.executable, "/usr/bin/python{}.{}".format(*sys.version_info)):
        try:
            subprocess.run([python, "-S", "-c", "import numba"], env=environment, check=True, cwd="/", **NOBODY)
        except (OSError, subprocess.CalledProcessError):
            continue
        return python
    return pytest.skip("an unprivileged user can reach neither this Python nor its libraries")


def test_the_daemon_runs_unprivileged_without_a_home_from_a_read_only_install():
    with tempfile.TemporaryDirectory() as name:
        folder, unwanted = Path(name), shutil.ignore_patterns("__pycache__", "state")
        for package in ("connectors", "daemon", "kernels"):
            shutil.copytree(CHECKOUT / package, folder / "site/gearwatch" / package, ignore=unwanted)
        park = shutil.copytree(CHECKOUT / "sample_data", folder / "park", ignore=unwanted)
        (park / "state").mkdir()
        for path in (folder, *folder.rglob("*")):
            path.chmod(0o555)
        (park / "state").chmod(0o777)

        environment = {
            "HOME": "/nonexistent",
            "PYTHONPATH": os.pathsep.join([f"{folder}/site", *site.getsitepackages()]),
        }
        command = [usable_python(environment), "-S", "-m", "gearwatch.daemon"]
        with Daemon("run", "-c", park / "park.toml", command=command, env=environment, cwd="/", **NOBODY) as daemon:
            assert len(daemon.wait_until_ready().status()["turbines"]) == 4
            daemon.wait_for(lambda: "Reliability over time" in daemon.get("/")[1], "the charts")
            daemon.process.terminate()
            assert daemon.process.wait(60) == 0
            assert all(" INFO " in line for line in daemon.log.splitlines()), daemon.log
        assert (park / "state/gearwatch.sqlite").stat().st_uid == NOBODY.get("user", os.geteuid())
