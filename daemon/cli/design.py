"""`gearwatch study design`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, PlotOption, console, print_json
from gearwatch.daemon.errors import SettingsError

if TYPE_CHECKING:
    from gearwatch.daemon.gearbox.model import Gearbox
    from gearwatch.daemon.studies.design.spectrum import Spectrum

Values = list[str] | None


class Method(StrEnum):
    GEARWATCH = "gearwatch"
    ENERGIFORSK = "energiforsk"


def _sweep(metavar: str, text: str) -> Any:
    return typer.Option(metavar=f"{metavar},...", help=text)


def design(
    gearboxes: Annotated[Values, typer.Argument(metavar="GEARBOX...", help="Presets or gearbox files.")] = None,
    method: Annotated[Method, typer.Option(help="The model of tracking, or the report's.")] = Method.GEARWATCH,
    spectrum: Annotated[Path | None, typer.Option(help="A table of load cases, in place of Table 3.")] = None,
    turbine: Annotated[str | None, typer.Option(metavar="NAME", help="Use this tracked turbine's loads.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    years: Annotated[int | None, typer.Option(min=1, max=100, help="How far to look. Default: design life.")] = None,
    dynamic_factor: Annotated[Values, _sweep("F", "Multiplies every load, such as 1.18.")] = None,
    full_load_hours: Annotated[Values, _sweep("H", "Hours at full load in 20 years. Table 3 has 42226.")] = None,
    cleanliness: Annotated[Values, _sweep("CODE", "The oil's ISO 4406 code, such as -/15/12.")] = None,
    supply: Annotated[Values, _sweep("KIND", "How oil reaches the bearings: filtered or bath.")] = None,
    viscosity: Annotated[Values, _sweep("VG", "The oil's viscosity at 40 °C in mm²/s: its ISO grade.")] = None,
    oil_temperature: Annotated[Values, _sweep("DEGC", "The oil's running temperature.")] = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    write_spectrum: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the loads of --turbine, for --spectrum or expected_loads.")
    ] = None,
) -> None:
    """Reliability and expected replacements of gearboxes under a load spectrum.

    The default spectrum is Table 3 of Energiforsk report 2016:279. Name several gearboxes to compare them, and give
    an option several values, with commas between, to sweep it.
    """
    from gearwatch.daemon.studies.design.conditions import combinations
    from gearwatch.daemon.studies.design.document import study_document
    from gearwatch.daemon.studies.design.study import run_study
    from gearwatch.daemon.studies.design.tables import print_study

    if write_spectrum and turbine is None:
        raise SettingsError("--write-spectrum saves a tracked turbine's loads. Name one with --turbine.")
    if not gearboxes and not write_spectrum:
        raise SettingsError("Name a gearbox to study: a preset such as generic-2mw, or a file.")
    sweep = combinations(
        {
            "dynamic_factor": dynamic_factor,
            "full_load_hours": full_load_hours,
            "cleanliness": cleanliness,
            "viscosity": viscosity,
            "oil_temperature": oil_temperature,
            "supply": supply,
        }
    )
    loads, installed = _spectrum(spectrum, turbine, config)
    if write_spectrum:
        _write(loads, write_spectrum, with_caveat=not gearboxes)
    if not gearboxes:
        return
    study = run_study(gearboxes, loads, sweep, method.value, years, presets_like=installed)
    if plot:
        from gearwatch.daemon.studies.design.chart import draw_study

        draw_study(study, plot)
    if as_json:
        print_json(study_document(study))
    else:
        print_study(study, console())


def _spectrum(file: Path | None, turbine: str | None, config: Path) -> "tuple[Spectrum, Gearbox | None]":
    """The chosen spectrum, and the gearbox that it was measured on."""
    from gearwatch.daemon.park.spectrum_file import read_spectrum
    from gearwatch.daemon.studies.design.spectrum import table_3

    if turbine is None:
        return read_spectrum(file) if file else table_3(), None
    if file:
        raise SettingsError("--spectrum and --turbine each name a spectrum. Keep one of them.")

    from gearwatch.daemon.studies.design.site import site_spectrum

    return site_spectrum(config, turbine)


def _write(spectrum: "Spectrum", path: Path, *, with_caveat: bool) -> None:
    from gearwatch.daemon.studies.design.site import write_spectrum

    write_spectrum(spectrum, path)
    messages = console(stderr=True)
    messages.print(f"Wrote {path}: {len(spectrum.torque):,} load cases, from {spectrum.name}.")
    if with_caveat and spectrum.caveat:
        messages.print(spectrum.caveat)
