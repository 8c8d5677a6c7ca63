"""Which columns hold the signals: of those that the names allow, the ones that behave like them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from gearwatch.connectors.samples import STATISTICS
from gearwatch.connectors.spec import ENERGY_UNITS, SPEED_UNITS, TURBINE, UNIT_SCALES, UNIT_ZEROS
from gearwatch.connectors.table import quoted
from gearwatch.connectors.units import stated_unit
from gearwatch.daemon.onboarding import sizes, vocabulary
from gearwatch.daemon.onboarding._behaviour import (
    LEAST_ROWS,
    dead_link_witness,
    follows,
    is_reversed,
    like_power,
    may_be_reversed,
    without_codes,
)
from gearwatch.daemon.onboarding.codes import Recoding, as_written, find_codes, without, wrap_of
from gearwatch.daemon.onboarding.draft import Draft, with_runners_up
from gearwatch.daemon.onboarding.layouts import Measurements
from gearwatch.daemon.onboarding.paths import shape
from gearwatch.daemon.onboarding.sizes import Guess, high
from gearwatch.kernels.arrays import Floats

TEMPERATURES = ("oil_temperature", "bearing_temperature", "ambient_temperature")
KINDS = ("power", "energy", "torque", "speed", *TEMPERATURES, "wind")

_MOST_CANDIDATES = 8
_MOST_UNKNOWN = 64
_RANGES_C = {"oil_temperature": (-10, 110), "bearing_temperature": (-10, 120), "ambient_temperature": (-45, 50)}
_SHARE = re.compile(r"(%|percent|prozent)|(?<![a-z])(?:p\.?u\.?|norm\w*)(?![a-z])", re.IGNORECASE)


def signal_candidates(units: Mapping[str, str]) -> dict[str, list[str]]:
    """For each kind of signal, the names that are worth a look at their values."""
    return {kind: vocabulary.candidates(kind, units)[:_MOST_CANDIDATES] for kind in KINDS}


class Signals:
    """Chooses a draft's signals, their units and the codes for a missing value."""

    def __init__(self, measurements: Measurements, draft: Draft, interval_us: int) -> None:
        self._all, self._draft, self._interval_us = measurements, draft, interval_us
        self._names = {measurements.shown.get(name, name): name for name in measurements.units if not draft.reads(name)}
        self._units = {shown: measurements.units[name] for shown, name in self._names.items()}
        self._candidates = signal_candidates(self._units)
        if not any(self._candidates[kind] for kind in ("power", "energy", "torque")):
            self._candidates["power"] = self._shaped_like_power()
        kinds = {name: kind for kind, names in reversed(self._candidates.items()) for name in names}
        raw = {name: measurements.values(self._names[name]) for name in kinds}
        self._recodings = {name: self._recoding(name, raw) for name in kinds if kinds[name] in ("power", "energy")}
        plain = raw | {name: recoding.plain(raw[name]) for name, recoding in self._recodings.items()}
        codes = find_codes(plain, kinds)
        self._values = {name: without(values, codes[name]) for name, values in plain.items()}
        self._codes = {name: set(raw[name][np.isin(plain[name], list(own))].tolist()) for name, own in codes.items()}
        self._chosen: dict[str, str] = {}

    def choose(self) -> None:
        """Fill in the draft."""
        powers = self._powers()
        load = self._values[powers[0]] if powers else None
        speeds_rpm = self._choose_speeds(load)
        power_kw = self._choose_power(powers, speeds_rpm) if powers else None
        self._choose_torque(power_kw, speeds_rpm)
        for key in TEMPERATURES:
            self._choose_temperature(key)
        self._choose_codes()
        if load is not None and self._chosen.keys().isdisjoint(TEMPERATURES):
            self._warn_of_a_dead_link(load)
        if "bearing_temperature" not in self._chosen:
            self._draft.notes += [
                f"{quoted(self._names[name])} is left out. If it is the gearbox's, add it as bearing_temperature."
                for name in vocabulary.unplaced_bearings(self._units)[:1]
            ]

    def _take(self, key: str, names: list[str], guess: Guess) -> None:
        name = self._chosen[key] = names[0]
        column: dict[str, Any] = {"name": self._names[name], **guess.keys}
        if key not in TEMPERATURES and column["unit"] not in ENERGY_UNITS:
            column |= self._statistics(key, name)
        self._draft.columns[key] = column
        if not all(self._all.everywhere(column[part]) for part in ("name", *STATISTICS) if part in column):
            self._draft.choose("separate_tables", True)
        reason = guess.reason or "by its name, and its values fit"
        self._draft.doubts[key] = with_runners_up(reason, (self._names[other] for other in names[1:]))

    def _statistics(self, key: str, mean: str) -> dict[str, str]:
        """A load's statistics by kind: those that are named for it and behave so. Any other is mentioned."""
        signal = key.removeprefix("generator_")
        named = vocabulary.statistics_of(mean, self._units).values()
        found: dict[str, str] = {}
        for name in (*named, *vocabulary.other_statistics(signal, mean, self._units)):
            kind = vocabulary.statistic(name)
            if kind in found or any(self._names[name] in own.values() for own in self._signals()):
                continue
            if kind and self._is_statistic(kind, name, mean):
                found[kind] = self._names[name]
            elif not np.isnan(self._all.values(self._names[name])).all():
                self._draft.notes.append(
                    f"{quoted(self._names[name])} is left out: its values fit no std, min or max of "
                    f"{quoted(self._names[mean])} in the same unit. Means alone understate the damage."
                )
        return found

    def _signals(self) -> list[dict[str, Any]]:
        return [column for column in self._draft.columns.values() if isinstance(column, dict)]

    def _is_statistic(self, kind: str, name: str, of: str) -> bool:
        mean, recoding = self._values[of], self._recodings.get(of, Recoding())
        slack = 0.02 * high(mean)
        values = recoding.unwrapped(without(self._all.values(self._names[name]), self._codes[of]))
        stated = {stated_unit(own, self._units[own]) for own in (name, of)} - {None}
        written = recoding.sign * mean
        wrong = {
            "min": values > written + slack,
            "max": values < written - slack,
            "std": (values < 0) | (values > 50 * slack),
        }
        return len(stated) < 2 and bool(
            np.count_nonzero(wrong[kind]) < 0.1 * np.count_nonzero(~np.isnan(values + mean))
        )

    def _shaped_like_power(self) -> list[str]:
        """Where no name says so: the columns that behave like power."""
        unknown = [name for name, cell in self._units.items() if not vocabulary.names_a_signal(name) and not cell]
        unknown = unknown[:_MOST_UNKNOWN]
        names = (*unknown, *self._references())
        return like_power(unknown, {name: without_codes(self._all.values(self._names[name])) for name in names})

    def _references(self) -> list[str]:
        """The columns that the power should follow."""
        return [*self._candidates["speed"], *self._candidates["wind"]]

    def _recoding(self, name: str, raw: Mapping[str, Floats]) -> Recoding:
        """How a column of power or energy is written, where that is not as plain positive numbers."""
        if wrap := wrap_of(raw[name]):
            return Recoding(wraps_at=wrap)
        unit = stated_unit(name, self._units[name])
        kw_per_unit = sizes.in_kw({"unit": unit or "kW"}, self._interval_us)
        return Recoding(sign=-1 if is_reversed(raw[name], (raw[own] for own in self._references()), kw_per_unit) else 1)

    def _powers(self) -> list[str]:
        """The columns that may be the power, best first. One of energy serves where there is none."""
        references = [self._values[name] for name in self._references()]
        names = list(dict.fromkeys([*self._candidates["power"], *self._candidates["energy"]]))
        if counters := [name for name in names if _is_counter(self._values[name], name in self._candidates["power"])]:
            self._draft.notes += [f"{quoted(counters[0])} is a running total, and no power."] * (counters == names)
        names = [name for name in names if name not in counters and not np.isnan(self._values[name]).all()]
        following = {name: max((follows(self._values[name], own) for own in references), default=0) for name in names}
        filled = {name: np.count_nonzero(self._values[name] > 0) for name in names}

        speeds = [self._values[name] for name in self._candidates["speed"] if high(self._values[name])]
        still = np.logical_and.reduce([speed < 0.1 * high(speed) for speed in speeds]) if speeds else False

        def rank(name: str) -> tuple[Any, ...]:
            values = self._values[name]
            return (
                np.nanmin(values) == np.nanmax(values),
                filled[name] < max(filled.values()) / 2,
                following[name] < max(following.values()) - 0.15,
                # What the wind would allow goes on while the rotor stands, and never shows the turbine's own use.
                np.count_nonzero(still & (values > 0.1 * high(values))) > max(2, 0.01 * filled[name]),
                not vocabulary.is_named(name, "power") and not vocabulary.is_named(name, "energy"),
                name not in self._candidates["power"],
                not vocabulary.is_named(name, "power") and np.nanmin(values) >= 0,
            )

        return sorted(names, key=rank)

    def _choose_power(self, names: list[str], speeds_rpm: dict[str, Floats]) -> Floats:
        name, values = names[0], self._values[names[0]]
        header = f"{name} {self._units[name]}"
        stated = stated_unit(name, self._units[name])
        if not stated and (share := _SHARE.search(header)):
            stated = "%" if share[1] else "pu"
        # "Production" may be either, and is taken for power unless the rotor's speed says otherwise.
        is_energy = stated in ENERGY_UNITS or (
            name not in self._candidates["power"] and vocabulary.suggests(name, vocabulary.ENERGY)
        )
        rotor_rpm = high(speeds_rpm["rotor"]) if "rotor" in speeds_rpm else 0.0
        guess = sizes.power_unit(values, stated, is_energy, self._interval_us, rotor_rpm)
        if not (vocabulary.is_named(name, "power") or vocabulary.is_named(name, "energy")):
            guess = Guess(guess.keys, ", ".join(filter(None, ["its values look like power", guess.reason])))
            self._draft.unproven["power"] = f"No known name marks the active power. Check that it is {quoted(name)}."
        elif not (stated or is_energy or vocabulary.is_named(name, "power") or guess.keys["unit"] in ENERGY_UNITS):
            guess = Guess(guess.keys, f'{guess.reason}, but it may be energy per interval: "kWh"', shaky=True)
        if guess.shaky:
            self._draft.warnings.append(f"Check the unit of {quoted(name)}: {guess.reason}.")
        if not self._references() and may_be_reversed(values):
            self._draft.warnings.append(
                f"{quoted(name)} is mostly negative, and is read as a standstill, since no speed or wind can check it. "
                "If production is negative in this export, give the power a negative `scale`, and check its unit."
            )
        alike = [other for other in names[1:] if shape(other) == shape(name) and self._names[other] == other]
        if alike and "turbine" not in self._draft.columns:
            self._draft.warnings.append(
                f"{quoted(name)} is read as the power of one turbine, and {quoted(alike[0])} is left out. "
                f"If the number in them is a turbine's, write {TURBINE} in its place."
            )
        self._take("power", names, self._recodings[name].added_to(guess))
        return values * sizes.in_kw(guess.keys, self._interval_us)

    def _choose_speeds(self, load: Floats | None) -> dict[str, Floats]:
        """The speeds in rpm, by shaft."""
        units = {name: stated_unit(name, self._units[name]) for name in self._candidates["speed"]}
        shafts = {}
        for name, stated in units.items():
            shaft = vocabulary.shaft_of(name)
            if _turns_with(self._values[name], load, is_sure=bool(stated or shaft)):
                shafts[name] = shaft
            elif shaft:
                cause = "has no values" if np.isnan(self._values[name]).all() else "does not follow the power"
                self._draft.notes.append(f"{quoted(self._names[name])} is left out: it {cause}.")
        paired = self._paired_speeds(shafts)
        guesses: dict[str, dict[str, Guess]] = {"rotor": {}, "generator": {}}
        for name, shaft in shafts.items():
            guess = sizes.speed_unit(self._values[name], units[name], shaft, trust_name=name in paired)
            guesses[guess.keys["shaft"]][name] = guess
        if not guesses["generator"] and (slow := next(iter(guesses["rotor"]), None)) and shafts[slow] == "generator":
            self._draft.warnings.append(
                f"{quoted(self._names[slow])} is as slow as a rotor, and is read as the rotor's speed. If it is the "
                "generator's, this is a direct drive with no gearbox, and its figures mean nothing."
            )
        speeds_rpm = {}
        for key, (shaft, own) in zip(("speed", "generator_speed"), [g for g in guesses.items() if g[1]], strict=False):
            name, (keys, reason, _) = next(iter(own.items()))
            self._take(key, list(own), Guess(keys if key == "speed" else {"unit": keys["unit"]}, reason))
            speeds_rpm[shaft] = self._values[name] * SPEED_UNITS[keys["unit"]]
        return speeds_rpm

    def _paired_speeds(self, shafts: Mapping[str, str | None]) -> list[str]:
        """The first speeds named for the rotor and for the generator, if their sizes bear each other out."""
        firsts = {shaft: name for name, shaft in reversed(list(shafts.items()))}
        pair = [firsts[shaft] for shaft in ("rotor", "generator") if shaft in firsts]
        return pair if len(pair) == 2 and sizes.may_be_both_shafts(*(self._values[name] for name in pair)) else []

    def _choose_torque(self, power_kw: Floats | None, speeds_rpm: dict[str, Floats]) -> None:
        names = [name for name in self._candidates["torque"] if sizes.top(self._values[name])]
        if names and power_kw is None:
            stated, shaft = stated_unit(names[0], self._units[names[0]]), vocabulary.shaft_of(names[0])
            self._take("torque", names, sizes.lone_torque_unit(self._values[names[0]], stated, shaft))
            advice = f"No column can be told to be power, so {quoted(names[0])} is unchecked. Check its unit and shaft."
            self._draft.unproven["torque"] = "" if stated and shaft else advice
        elif names and power_kw is not None:
            measured = (name for name in names if not _SHARE.search(f"{name} {self._units[name]}"))
            guesses = {
                name: g for name in measured if (g := sizes.torque_unit(self._values[name], power_kw, speeds_rpm))
            }
            if guesses and abs(self._draft.columns["power"].get("scale", 1)) == 1:
                self._take("torque", list(guesses), next(iter(guesses.values())))
            else:
                cause = (
                    "no unit and shaft make it agree with power and speed" if speeds_rpm else "no speed can check it"
                )
                self._draft.notes.append(f"{quoted(self._names[names[0]])} is left out: {cause}.")

    def _choose_temperature(self, key: str) -> None:
        like = next((self._draft.columns[other]["unit"] for other in TEMPERATURES if other in self._chosen), None)
        guesses = {}
        for name in (name for name in self._candidates[key] if name not in self._chosen.values()):
            values, stated = self._values[name], stated_unit(name, self._units[name])
            guess = sizes.temperature_unit(values, stated, outdoors=key == "ambient_temperature", like=like)
            celsius = (values[~np.isnan(values)] - UNIT_ZEROS.get(guess.keys["unit"], 0)) * UNIT_SCALES[
                guess.keys["unit"]
            ]
            named = stated or vocabulary.suggests(name, rf"{vocabulary.TEMPERATURE}|^(gost|ot)|\bc$")
            warm = len(celsius) and (named or np.median(celsius) > 25)
            if warm and _RANGES_C[key][0] < np.median(celsius) < _RANGES_C[key][1] and celsius.any():
                guesses[name] = guess
        if guesses:
            names = sorted(guesses, key=lambda name: np.nanmin(self._values[name]) == np.nanmax(self._values[name]))
            passed_over = vocabulary.other_oils(self._units) if key == "oil_temperature" else []
            self._take(key, list(dict.fromkeys([*names, *passed_over])), guesses[names[0]])

    def _warn_of_a_dead_link(self, power: Floats) -> None:
        """The ledger tells a dead link's zeros from rest by a temperature, so without one the user must be told."""
        if not (power == 0).any():
            return
        temperatures = vocabulary.temperatures(self._units)
        names = list(dict.fromkeys([*temperatures, *self._units]))[:_MOST_UNKNOWN]
        columns = {name: self._all.values(self._names[name]) for name in names}
        if witness := dead_link_witness(power, columns, temperatures):
            self._draft.warnings.append(
                f"In some rows the power and even {quoted(self._names[witness])} read exactly 0, as a dead link writes "
                "them. Unless a quality column marks them, they count as rest, which understates the damage. Name a "
                "temperature in [source.columns], such as oil_temperature, and they become gaps."
            )

    def _choose_codes(self) -> None:
        """`missing` holds for every column, so a temperature's code must not be a load that can be measured."""
        loads = [name for key, name in self._chosen.items() if key not in TEMPERATURES]
        codes = set().union(*(self._codes[name] for name in loads))
        for name in (name for key, name in self._chosen.items() if key in TEMPERATURES):
            codes |= {c for c in self._codes[name] if not any((self._values[load] == c).any() for load in loads)}
        if codes:
            doubt = "these stand apart from all measured values, and look like codes for a missing one"
            self._draft.choose("missing", [as_written(code) for code in sorted(codes)], doubt)


def _is_counter(values: Floats, named_power: bool) -> bool:
    """Whether values hardly ever fall, as those of an energy meter."""
    known = values[~np.isnan(values)]
    steps = np.diff(known)
    rising = np.count_nonzero(steps > 0)
    if rising <= LEAST_ROWS or np.count_nonzero(steps < 0) > 0.03 * rising:
        return False
    return not named_power or bool(known.min() > 0.2 * known.max())  # A test run's power also rises, but from nothing.


def _turns_with(speed: Floats, load: Floats | None, *, is_sure: bool) -> bool:
    """Whether a speed is about steady at high load, as a shaft's is and the wind's is not."""
    if np.isnan(speed).all() or load is None:
        return not np.isnan(speed).all()
    loaded = sizes.without_direct_drives(speed[(load > 0.5 * high(load)) & ~np.isnan(speed)])
    if len(loaded) < LEAST_ROWS:
        return is_sure
    low, upper = np.percentile(loaded, [25, 90] if is_sure else [10, 90])
    return bool(0 < upper < (2.5 if is_sure else 1.35) * low)
