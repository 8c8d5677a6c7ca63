"""Write the dashboards: `python -m deploy.grafana.generator [FOLDER]`."""

import sys
from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from deploy.grafana.generator.health import health_dashboard
from deploy.grafana.generator.park import park_dashboard
from deploy.grafana.generator.turbine import turbine_dashboard

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "dashboards"
for name, builder in {"park": park_dashboard(), "turbine": turbine_dashboard(), "health": health_dashboard()}.items():
    board = builder.build()
    for number, panel in enumerate(board.panels or (), start=1):
        panel.id_val = number
    text = JSONEncoder(sort_keys=True, indent=1, ensure_ascii=False).encode(board)
    (folder / f"{name}.json").write_text(f"{text}\n", encoding="utf-8")
