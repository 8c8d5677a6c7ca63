"""A message in place of a crash, on a processor that polars' usual build cannot run on."""

import sys
import warnings
from typing import Any

from gearwatch.daemon.errors import UserError

_POLARS_WARNING = "Missing required CPU features"


def refuse_unfit_processors() -> None:
    """polars knows what its build needs, but only warns when it is imported, and then dies of SIGILL."""
    show = warnings.showwarning

    def show_or_refuse(message: Warning | str, *place: Any, **more: Any) -> None:
        if str(message).startswith(_POLARS_WARNING):
            raise UserError(_advice())
        show(message, *place, **more)

    warnings.filterwarnings("always", _POLARS_WARNING)
    warnings.showwarning = show_or_refuse


def _advice() -> str:
    from importlib.metadata import version

    return (
        "This processor lacks instructions, such as AVX2, that the installed build of polars needs. In a virtual "
        "machine, choose the host's processor type. Otherwise install the build for older processors: "
        f'{sys.executable} -m pip install "polars[rtcompat]=={version("polars")}"'
    )
