"""Small gearbox files."""

import json

from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.gearbox.sheet import sheet_document

HEAD = "rated_torque_knm = 1000\nrated_speed_rpm = 15\nratio = 4\nefficiency = 1.0\n"


def component(name, kind, **keys):
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in {"name": name, "kind": kind, **keys}.items())
    return f"[[component]]\n{''.join(lines)}"


def sheet_of(folder, text):
    (folder / "gearbox.toml").write_text(text)
    return sheet_document(load_gearbox("gearbox.toml", folder))
