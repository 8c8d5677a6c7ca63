"""A small priced park under a steady load, and a plain simulation of its gearboxes."""

import json
from datetime import timedelta

import numpy as np

from tests.support.parks import GEARBOX, RATED_KW, START, source, steady

DAY = timedelta(days=1)
LAST_SAMPLE = START + 2 * DAY
DAILY_MWH = 24 * RATED_KW / 1000

COSTS = """
[costs]
currency = "EUR"
energy_price = 60
[costs.repairs.uptower]
share = 0.8
cost = 30000
days_down = 7
planned_cost = 9000
planned_days_down = 1
components = ["fast_*"]
[costs.repairs.exchange]
share = 0.2
cost = 450000
days_down = 30
planned_cost = 300000
planned_days_down = 5
lead_time = "180d"
components = ["*"]
"""
PRICES = np.array([450_000 + 30 * 60 * DAILY_MWH, 30_000 + 7 * 60 * DAILY_MWH])
"""Of a failure of the shaft, and of the fast bearing."""


def two_parts(shaft_years, bearing_years, shape=2.0):
    """A gearbox with these L10 lives at its rating."""
    head, part = GEARBOX.replace("shape = 1.5", f"shape = {shape}").split("[[component]]")
    shaft, bearing = (part.replace("1000.0", f"{years * 8766.0}") for years in (shaft_years, bearing_years))
    return f"{head}[[component]]{shaft}[[component]]{bearing.replace('shaft', 'fast_bearing')}"


def priced(park, gearbox, turbines=1, age_years=0, more=COSTS):
    """Track two days at the rating of T1, T2 and so on, which have that age at the end."""
    commissioned = min(LAST_SAMPLE - 365.25 * age_years * DAY, START).isoformat()
    park.configure(park=f"commissioned = {commissioned}", gearbox=gearbox, more=more, sources=source(interval="1d"))
    park.write("a.csv", [row for n in range(turbines) for row in steady(2, turbine=f"T{n + 1}", step=DAY)])
    return park.ingest()


def after(years):
    """The time so long after the last sample."""
    return (LAST_SAMPLE + 365.25 * years * DAY).isoformat()


def printed(capsys, command, *, as_json=True, **options):
    command(as_json=as_json, **options)
    return json.loads(capsys.readouterr().out) if as_json else " ".join(capsys.readouterr().out.split())


def simulated(lives, ages, years, discount=0.0, shape=2.0, renews_all=(True, False), runs=100_000):
    """The mean count and cost of failures of the shaft and the fast bearing, which are so old and have such L10s."""
    dice, scales = np.random.default_rng(7), np.array(lives) / (-np.log(0.9)) ** (1 / shape)
    due = scales * ((np.array(ages) / scales) ** shape + dice.exponential(size=(runs, 2))) ** (1 / shape) - ages
    count = cost = 0.0
    while len(due := due[due.min(axis=1) < years]):
        when, which = due.min(axis=1), due.argmin(axis=1)
        count, cost = count + len(due), cost + (PRICES[which] / (1 + discount) ** when).sum()
        renewed = np.array(renews_all)[which, None] | (which[:, None] == [0, 1])
        due = np.where(renewed, when[:, None] + scales * dice.weibull(shape, due.shape), due)
    return count / runs, cost / runs
