"""The back-test on synthetic sites, whose seasons and spells differ from those that the range was made for.

python -m benchmarks.sites
"""

from benchmarks.backtest import backtest
from benchmarks.parks import scratch_park
from gearwatch.daemon.park.loading import load_park
from tests.support.parks import ParkFolder
from tests.support.weather import SITES, daily_wear, entries_of

RECORDS, DAYS = 12, 1095
L10_HOURS = 3e8


def main() -> None:
    with scratch_park() as folder:
        plan = load_park(ParkFolder(folder / "park", park="commissioned = 2015-01-01").config).default_plan
    print("| Site | Next 30 days: held | High / low | Zeros | Life from 31, 91 and 182 days: held |")
    print("|---|---|---|---|---|")
    for site, weather in SITES.items():
        records = [(plan, entries_of(plan, daily_wear(seed, DAYS, **weather), L10_HOURS)) for seed in range(RECORDS)]
        month, *lives = (new for new, _ in backtest(records).values())
        held = ", ".join(f"{life.held:.0%}" for life in lives)
        print(f"| {site} | {month.held:.0%} | {month.width:.1f} | {month.zeros} | {held} |", flush=True)


if __name__ == "__main__":
    main()
