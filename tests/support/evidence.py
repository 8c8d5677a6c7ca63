"""Small synthetic exports that names alone would get wrong, and what `init` and an ingest make of them."""

import tomllib
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from gearwatch.daemon.onboarding.first_settings import Choices, initialise

START, STEP, COUNT = datetime(2023, 5, 14, tzinfo=UTC), timedelta(minutes=10), 288
TIMES = [START + n * STEP for n in range(COUNT)]


def power(seed=0, rated_kw=2000, count=COUNT):
    """A quarter of the time at the rating, and some of it idle."""
    share = 0.55 + 0.65 * np.sin(np.arange(count) / 13 + seed) + np.random.default_rng(seed).normal(0, 0.03, count)
    return (np.clip(share, -0.002, 1) * rated_kw).round(1)


def rotor_rpm(kw, rated_rpm=15):
    return np.where(kw > 0, rated_rpm * np.clip((np.abs(kw) / kw.max() / 0.6) ** (1 / 3), 0.6, 1), 0).round(2)


def kwh(kw, hours=1 / 6):
    return np.maximum(kw, 0).sum() * hours


def stamps(form="%Y-%m-%d %H:%M:%S", times=TIMES):
    return [f"{moment:{form}}" for moment in times]


def csv(columns):
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *zip(*columns.values(), strict=True)])


def plain(seed=0, **more):
    return {"Time": stamps(), "Power (kW)": power(seed)} | more


def stacked(*tables):
    return {name: [cell for table in tables for cell in table[name]] for name in tables[0]}


class Result:
    def __init__(self, park, files=(), **choices):
        for name, content in dict(files).items():
            (park.exports / name).parent.mkdir(parents=True, exist_ok=True)
            content = csv(content) if isinstance(content, dict) else content
            (park.exports / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.first = initialise(park.exports, park.config, Choices(**choices))
        self.settings = tomllib.loads(self.first.text)
        self.source = self.settings["source"][0]
        self.columns = self.source.get("columns", {})
        self.status = park.ingest()
        self.turbines = self.status["turbines"]

    def line(self, key):
        return next(line for line in self.first.text.splitlines() if line.startswith(f"{key} = "))

    def tracks(self, expected, hours=COUNT / 6):
        """Both the ingest and init's own table have these turbines, with this energy."""
        assert self.status["files"]["refused"] == 0
        assert {name: own["energy_joules"] / 3.6e6 for name, own in self.turbines.items()} == pytest.approx(expected)
        assert {name: own.energy_kwh for name, own in self.first.turbines.items()} == pytest.approx(expected)
        assert [own["measured_seconds"] / 3600 for own in self.turbines.values()] == pytest.approx(
            [hours] * len(expected)
        )


A, B, C = (kwh(power(seed)) for seed in range(3))
LATER = stamps(times=[moment + COUNT * STEP for moment in TIMES])
