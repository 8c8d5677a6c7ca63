"""The gearboxes and load spectra that a park's settings name."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.gearbox.loading import GearboxChoice, gearbox_files, load_gearbox
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.plan import ExpectedLoads
from gearwatch.daemon.park.spectrum_file import read_spectrum


class Catalogue:
    """Reads each gearbox and spectrum once, however many turbines have it. Its errors begin with the given place."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._spectra: dict[tuple[str, Gearbox], ExpectedLoads] = {}
        self.gearboxes: dict[str, Gearbox] = {}
        self.files: set[Path] = set()

    def gearbox(self, place: str, choice: GearboxChoice, oil: Sequence[OilChange] = ()) -> Gearbox:
        """A chosen gearbox after some changes to its oil."""
        key = repr((choice, list(oil)))
        if key not in self.gearboxes:
            with within(place):
                self.gearboxes[key] = load_gearbox(choice, self._folder, oil)
                self.files.update(gearbox_files(choice, self._folder))
        return self.gearboxes[key]

    def expected_loads(self, place: str, name: str | None, gearbox: Gearbox) -> ExpectedLoads | None:
        """The spectrum in a file, as loads on a gearbox."""
        if name is None:
            return None
        if (name, gearbox) not in self._spectra:
            self.files.add(self._folder / name)
            with within(place):
                spectrum = replace(read_spectrum(self._folder / name), name=name)
                cases = spectrum.cases_on(gearbox)
            self._spectra[name, gearbox] = ExpectedLoads(name, cases, spectrum.hours_note, spectrum.is_doubtful)
        return self._spectra[name, gearbox]
