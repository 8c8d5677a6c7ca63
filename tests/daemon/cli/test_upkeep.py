from datetime import timedelta

import pytest

from tests.support.parks import START, steady
from tests.support.process import gearwatch, status_of

ONE_ROW = 600 / (1000 * 3600)


def test_a_forgotten_period_stays_out_until_it_is_corrected(park):
    park.configure(park='gaps = "ignore"')
    rows = steady(3 * 144) + steady(3 * 144, turbine="T2")
    park.write("a.csv", rows)
    park.ingest()
    done = gearwatch("forget", "-c", park.config, "-t", "T1", "--from", "2021-01-02", "--to", "2021-01-02T13:00+01:00")
    assert "T1: forgot 72 samples" in done.stdout
    turbines = status_of(park.config)["turbines"]
    assert [result["measured_seconds"] / 600 for result in turbines.values()] == [360, 432]

    park.write("a.csv", rows[::-1])
    park.write("copy.csv", rows)
    assert park.damage() == pytest.approx(360 * ONE_ROW)
    assert park.ingest()["rows"]["forgotten"] == 2 * 72
    park.write("corrected.csv", steady(72, share=0.5, start=START + timedelta(days=1)))
    assert park.damage() == pytest.approx((360 + 72 / 8) * ONE_ROW)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--from 2021-01-02 --to 2021-01-03", "--turbine NAME or --all"),
        ("--all --from 2021-01-02 --to 2021-01-02", "--from is not before --to"),
        ("--all --from 02/01/2021 --to 2021-01-03", "--from: '02/01/2021' is not a date"),
        ("-t T01 --from 2021-01-02 --to 2021-01-03", 'The nearest is "T1"'),
    ],
)
def test_forget_refuses_what_is_unclear(park, arguments, message):
    park.write("a.csv", steady(10))
    park.ingest()
    done = gearwatch("forget", "-c", park.config, *arguments.split())
    assert (done.returncode, message in done.stderr) == (2, True)
