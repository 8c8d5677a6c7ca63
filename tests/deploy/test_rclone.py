"""The recipe of docs/deployment.md for exports on SFTP, with rclone's own server on loopback."""

import os
import re
import shutil
import subprocess

import pytest

from tests.support.databases import free_port
from tests.support.parks import ParkFolder, steady
from tests.support.process import wait_for
from tests.support.shared import CHECKOUT


@pytest.mark.skipif(not shutil.which("rclone"), reason="needs rclone")
def test_exports_on_sftp_arrive_with_their_times_and_outlive_the_drop(park, tmp_path):
    drop, port, log = ParkFolder(tmp_path / "drop"), free_port(), tmp_path / "log"
    page = (CHECKOUT / "docs/deployment.md").read_text(encoding="utf-8")
    create, copy = (re.search(rf"^rclone {start} .*", page, re.M)[0] for start in ("config create scada sftp", "copy"))
    own = {"env": os.environ | {"HOME": str(tmp_path), "RCLONE_CONFIG": str(tmp_path / "rclone.conf")}}

    def run(line):
        line = line.replace("scada.example.org", f"127.0.0.1 port={port}").replace("/srv/scada/exports", "exports")
        subprocess.run(line, shell=True, check=True, capture_output=True, cwd=park.folder, **own)

    serve = ["rclone", "serve", "sftp", drop.folder, f"--addr=127.0.0.1:{port}", "--user=reader", "--pass=PASSWORD"]
    with subprocess.Popen([*serve, "--dir-cache-time=0", f"--log-file={log}"], **own) as server:
        try:
            wait_for(lambda: log.exists() and "listening" in log.read_text(), "the SFTP server")
            run(create.replace("known_hosts_file=~/.ssh/known_hosts", ""))
            first = drop.write("a.csv", steady(10))
            run(copy)
            assert (park.exports / "a.csv").stat().st_mtime == first.stat().st_mtime
            first.unlink()
            drop.write("b.csv", steady(15)[10:])
            run(copy)
        finally:
            server.kill()
    assert park.result()["measured_seconds"] == 15 * 600
