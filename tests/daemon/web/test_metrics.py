import re

from gearwatch.daemon.web.metrics import HELP
from tests.support.shared import CHECKOUT


def test_the_docs_name_every_metric_and_no_other():
    documented = re.findall(r"`gearwatch_(\w+)`", (CHECKOUT / "docs" / "metrics.md").read_text())
    assert set(documented) == set(HELP)
