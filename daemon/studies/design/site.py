"""A site's long-term spectrum from a tracked turbine, and its file."""

import math
from dataclasses import replace
from pathlib import Path

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.seasons import Experience
from gearwatch.daemon.studies.design.spectrum import Spectrum, measured
from gearwatch.daemon.tracking.spectrum import long_term_spectrum, present_gearbox
from gearwatch.daemon.tracking.stored import stored_park

_TITLE = "# A load spectrum by gearwatch, from "


def site_spectrum(config: Path, turbine: str) -> tuple[Spectrum, Gearbox]:
    """A year like those that a turbine's forecast learns from, and the gearbox that it was measured on."""
    with stored_park(config) as (park, db, status):
        gearbox = present_gearbox(park, status, turbine)
        history = History(db, turbine, park.plan_for(turbine))
        totals = next(each for each in history.totals if each.plan.gearbox == gearbox)
        days = (totals.experience or Experience.empty(totals.plan)).learning
        own = long_term_spectrum(CorrectedStore(db, park), turbine, gearbox, days)
    spectrum = measured(turbine, own.seconds, own.torque_knm, own.speed_rpm, own.oil_temperature_c)
    return replace(spectrum, caveat=own.caveat), gearbox


def write_spectrum(spectrum: Spectrum, path: Path) -> None:
    """Write a measured spectrum at one stroke, since a daemon may be watching the file."""
    assert spectrum.torque_in_knm
    assert spectrum.speed_rpm is not None
    assert spectrum.oil_temperature_c is not None
    columns = spectrum.hours_per_year, spectrum.torque, spectrum.speed_rpm, spectrum.oil_temperature_c
    lines = [
        _TITLE + spectrum.name,
        *([f"# {spectrum.caveat}"] if spectrum.caveat else []),
        "hours_per_year,torque_knm,speed_rpm,oil_temperature_c",
        *(",".join("" if math.isnan(x) else f"{x:.6g}" for x in case) for case in zip(*columns, strict=True)),
    ]
    if path.suffix.lower() != ".csv":
        raise SettingsError(f"{path}: a spectrum is written as CSV. End its name in .csv.")
    try:
        if path.exists() and not path.read_bytes().startswith(_TITLE.encode()):
            raise SettingsError(f"{path}: exists, and gearwatch did not write it. Choose another name, or remove it.")
        unfinished = path.with_name(f".{path.name}.tmp")
        unfinished.write_text("\n".join(lines) + "\n", encoding="utf-8")
        unfinished.replace(path)
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}. Choose a folder that you can write to.") from None
