"""Small gearbox files."""

import json

from gearwatch.daemon.gearbox.loading import GearboxOptions, load_gearbox
from gearwatch.daemon.gearbox.sheet import sheet_document

FROM_THE_REPORT = ("generic-2mw", "typical-2mw", "optimized-2mw", "future-2mw")
UNGEARED = "rated_torque_knm = 1000\nrated_speed_rpm = 15\nefficiency = 1.0\n"
HEAD = UNGEARED + "ratio = 4\n"


def _table(title, keys):
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in keys.items() if value is not None)
    return f"[[{title}]]\n{''.join(lines)}"


def component(name, kind, **keys):
    return _table("component", {"name": name, "kind": kind, **keys})


def parallel(name, **keys):
    """A ratio of 4."""
    return _table("stage", {"name": name, "kind": "parallel", "wheel_teeth": 100, "pinion_teeth": 25, **keys})


def planetary(name, **keys):
    """A ratio of 5 from the carrier."""
    teeth = {"sun_teeth": 24, "planet_teeth": 36, "ring_teeth": 96, "planets": 3}
    return _table("stage", {"name": name, "kind": "planetary", **teeth, **keys})


def gearbox_of(folder, text, oil_changes=(), **options):
    (folder / "gearbox.toml").write_text(text)
    return load_gearbox(GearboxOptions(file="gearbox.toml", **options), folder, oil_changes)


def sheet_of(folder, text):
    return sheet_document(gearbox_of(folder, text))


def lives_of(gearbox):
    """L10 in hours at the rating, by component."""
    return {name: row["l10_hours"] for name, row in sheet_document(gearbox)["components"].items()}
