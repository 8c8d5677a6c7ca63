"""Deprecated: use `render_turbines` of `gearwatch.daemon.web.metrics`."""

from gearwatch.daemon.results import Status
from gearwatch.daemon.web.metrics import Encoder, render_turbines


class Form:
    """Deprecated: `render_turbines` with a fixed format."""

    def __init__(self, encode: Encoder) -> None:
        self._encode = encode

    def filled_in(self, status: Status) -> bytes:
        """The exposition of every turbine."""
        return render_turbines(status, self._encode)
