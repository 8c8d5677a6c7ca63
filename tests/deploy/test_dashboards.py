"""The committed dashboards. test_demo.py runs their queries."""

import subprocess
import sys

from tests.support.monitoring import DEPLOY
from tests.support.shared import CHECKOUT


def test_the_committed_json_is_what_the_generator_writes(tmp_path):
    subprocess.run([sys.executable, "-m", "deploy.grafana.generator", tmp_path], cwd=CHECKOUT, check=True)
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    committed = {path.name: path.read_text() for path in (DEPLOY / "grafana/dashboards").iterdir()}
    assert len(written) == 3
    assert committed == written, "run `make dashboards`"
