"""What a chart of five years costs Prometheus: `python -m benchmarks.charts`. All values are synthetic.

It stores one figure: hourly for 200 turbines, and at every minute for a few of them, as all would take an hour.
"""

import tempfile
import time
from pathlib import Path

from tests.support.grafana import DAY_S, HOUR_S, MINUTE_S, Board
from tests.support.monitoring import prometheus, promtool

TURBINES, SCRAPED_TURBINES, DAYS = 200, 4, 5 * 365
BLOCK_S = 18 * 3**3 * HOUR_S  # The longest block that promtool makes of at most a month.


def fill(folder: Path, end_s: int) -> None:
    """A file for each block, because promtool reads its whole input once for each."""
    kinds = (
        ('gearwatch:history:gearbox_reliability_ratio{park="p",turbine="T%d"}', TURBINES, HOUR_S),
        ('gearwatch_gearbox_reliability_ratio{job="gearwatch",park="p",turbine="T%d"}', SCRAPED_TURBINES, MINUTE_S),
    )
    points = folder / "points.om"
    for start_s in range((end_s - DAYS * DAY_S) // BLOCK_S * BLOCK_S, end_s, BLOCK_S):
        with points.open("w") as file:
            for series, turbines, step_s in kinds:
                times_s = range(start_s, min(start_s + BLOCK_S, end_s), step_s)
                values = [f" {1 - at_s // 600 * 1e-7} {at_s}\n" for at_s in times_s]
                file.writelines(series % turbine + (series % turbine).join(values) for turbine in range(turbines))
            file.write("# EOF\n")
        promtool("tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=744h", points, folder / "data")


def main() -> None:
    """Print the least of five times for each way of reading."""
    with tempfile.TemporaryDirectory() as name:
        fill(Path(name), int(time.time()))
        with prometheus(Path(name), "prometheus/prometheus.yml", [], rule_files=[]) as server:
            few = f"T[0-{SCRAPED_TURBINES - 1}]"
            for what, turbines, recorded in (
                (f"{TURBINES} turbines, hourly series", ".+", "gearwatch"),
                (f"{SCRAPED_TURBINES} turbines, hourly series", few, "gearwatch"),
                (f"{SCRAPED_TURBINES} turbines, scrapes too", few, ""),
            ):
                board = Board(server, "park")
                board.variables |= {"turbine": turbines, "recorded": recorded}
                (chart,) = [chart for chart in board.charts if chart["title"] == "Reliability over time"]
                runs = [board.answer(chart, chart["targets"][0])["stats"] for _ in range(5)]
                print(f"{what}: {min(run['timings']['evalTotalTime'] for run in runs):.2f} s")


if __name__ == "__main__":
    main()
