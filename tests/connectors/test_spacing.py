"""Rows that lie otherwise than `interval` says, and values that are recorded as they change."""

import random
from datetime import timedelta

import numpy as np
import pytest

from gearwatch.connectors import holding
from tests.support.exports import START, lines, read, rows, spec, text

MINUTE = timedelta(minutes=1)
HISTORIAN = {
    "time": "Time",
    "tag": "Tag",
    "value": "Value",
    "power": {"name": "{turbine}.P", "unit": "kW"},
    "speed": {"name": "{turbine}.n", "unit": "rpm", "shaft": "rotor"},
}
TOP = ["Time", "Tag", "Value"]
STATISTICS = ("power_kw", "power_kw_std", "power_kw_min", "power_kw_max", "rotor_speed_rpm")


def as_it_grows(save, all_lines, at_once, **keys):
    """The samples and the warnings of a file that is read each time some lines have been appended."""
    samples, warnings, bookmark, given = {}, [], None, 0
    for end in range(1 + at_once, len(all_lines) + at_once, at_once):
        result = read(save("\n".join([*all_lines[:end], ""])), bookmark=bookmark, **keys)
        for place, values in result.samples.items():
            samples[place] = tuple(
                b if a is None else a for a, b in zip(values, samples.get(place, values), strict=True)
            )
        warnings, bookmark = warnings + result.warnings, result.reading.bookmark
        given += len(result.samples) - result.reading.account.revised
    assert given <= len(samples)
    return samples, warnings


@pytest.mark.parametrize("kept", [0.9, 0.4, 0.05])
def test_rows_that_are_missing_at_random_are_no_other_spacing(save, kept):
    dice = random.Random(1)
    assert read(save(text([row for row in rows(3000) if dice.random() < kept]))).warnings == []


def test_rows_whose_values_are_missing_in_a_pattern_are_no_other_spacing(save):
    table = [
        row if number % 3 == 0 else [*row[:2], "", "", "", ""] for number, row in enumerate(rows(99, turbines="A"))
    ]
    assert read(save(text(table))).warnings == []


@pytest.mark.parametrize("at_once", [4, 500])
@pytest.mark.parametrize("minutes", [2, 30])
def test_a_change_of_spacing_is_told_once_with_its_time(save, minutes, at_once):
    table = rows(31, turbines="A")[:-1] + rows(40, START + 300 * MINUTE, minutes * MINUTE, "A")
    assert as_it_grows(save, lines(table), at_once)[1] == [
        f"Its spacing changes: from about 2021-03-13 03:00 its rows are {minutes}min apart, but `interval` is 10min. "
        "Split the file there, and give each part a source with its own `interval`."
    ]


def test_a_coarser_grid_is_found_among_missing_rows(save):
    dice = random.Random(1)
    table = [row for row in rows(200, step=30 * MINUTE) if dice.random() < 0.4]
    assert read(save(text(table))).warnings == ["Its rows are 30min apart, but `interval` is 10min. Check `interval`."]


def changes(seed):
    """Six hours of two tags, with silences and bad values."""
    dice, table = random.Random(seed), []
    for tag in ("A.P", "A.n"):
        second = dice.randrange(900)
        while second < 6 * 3600:
            table.append(
                [START + timedelta(seconds=second), tag, "Bad" if dice.random() < 0.05 else dice.uniform(1, 99)]
            )
            second += dice.randint(1, 4000 if dice.random() < 0.05 else 300)
    return sorted(table)


def held_second_by_second(table, hold_s):
    end_s = -(-int((table[-1][0] - START).total_seconds()) // 600) * 600
    grids = {tag: np.full(end_s, np.nan) for tag in ("A.P", "A.n")}
    for time, tag, value in table:
        second = int((time - START).total_seconds())
        if value == "Bad":
            grids[tag][-(-second // 600) * 600 :] = np.nan
        else:
            grids[tag][second : second + hold_s] = value
    samples = {}
    for start in range(0, end_s, 600):
        power, speed = (part[~np.isnan(part)] for part in (grid[start : start + 600] for grid in grids.values()))
        values = (power.mean(), power.std(), power.min(), power.max()) if len(power) >= 300 else (None,) * 4
        if len(power) >= 300 or len(speed) >= 300:
            mean_speed = speed.mean() if len(speed) >= 300 else None
            samples["A", round(START.timestamp() + start) * 10**6] = pytest.approx((*values, mean_speed), abs=1e-9)
    return samples


def test_values_on_no_grid_ask_for_hold(save):
    (warning,) = read(save(text(changes(0), header=TOP)), columns=HISTORIAN).warnings
    assert 'add hold = "1h"' in warning


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("order", ["by time", "by tag", "newest first", "in small batches", "appended"])
def test_held_values_are_those_of_a_plain_model(save, monkeypatch, order, seed):
    table = changes(seed)
    keys = {"columns": HISTORIAN, "hold": "30min", "signals": STATISTICS}
    written = {"by tag": sorted(table, key=lambda row: row[1]), "newest first": table[::-1]}.get(order, table)
    if order == "in small batches":
        monkeypatch.setattr("gearwatch.connectors.text.BATCH_BYTES", 900)
        monkeypatch.setattr(holding, "_MOST_WAITING", 1)
        monkeypatch.setattr(holding, "_WINDOW_INTERVALS", 4)
    samples, warnings = as_it_grows(save, lines(written, header=TOP), 7 if order == "appended" else 999, **keys)
    assert (samples, warnings) == (held_second_by_second(table, 1800), [])


def test_among_columns_an_empty_cell_has_not_changed(save):
    table = [[START, "A", "", 100.0, 10.0, ""], [START + 5 * MINUTE, "A", "", "", 20.0, ""]]
    assert list(read(save(text(table)), hold="1h").samples.values()) == [(100, 15, None)]


def test_values_that_describe_an_interval_cannot_be_held():
    with pytest.raises(ValueError, match="momentary values"):
        spec(HISTORIAN | {"power": {"name": "{turbine}.E", "unit": "kWh"}}, hold="1h")
