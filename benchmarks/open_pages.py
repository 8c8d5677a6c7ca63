"""What open status pages cost a daemon of 200 synthetic turbines: `python -m benchmarks.open_pages --help`."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.fleet import fleet, wait_for_a_pass
from benchmarks.measure import Options, run_parts, show
from tests.support.process import Daemon

TURBINES, PAGES, POLLS_AN_HOUR, ASKS_AN_HOUR = 200, 10, 6, 360


def follow(daemon: Daemon) -> None:
    """Do as an open page does after a poll: wait for the drawing, and fetch it."""
    while json.loads(daemon.get("/page/state")[1])["drawing"]:
        time.sleep(2)
    daemon.get("/page/content")


def an_hour(options: Options) -> None:
    """The daemon's processor time for an hour of ten-minute data, without open pages and with them."""
    with fleet(TURBINES) as park, ThreadPoolExecutor(PAGES) as pages:
        park.add_histories(2 * options.scale)
        park.ingest()
        with park.daemon() as daemon:
            wait_for_a_pass(daemon)
            process = psutil.Process(daemon.process.pid)
            for count in (0, PAGES):
                park.poll_s(daemon)
                list(pages.map(follow, [daemon] * count))
                start_s = sum(process.cpu_times()[:2])
                for _ in range(POLLS_AN_HOUR):
                    park.poll_s(daemon)
                    list(pages.map(follow, [daemon] * count))
                list(pages.map(daemon.get, ["/page/state"] * count * ASKS_AN_HOUR))
                used_s, memory_mb = sum(process.cpu_times()[:2]) - start_s, process.memory_info().rss / 1e6
                show(
                    f"An hour of {TURBINES} turbines, {count} open pages", f"{used_s:.0f} s of CPU, {memory_mb:.0f} MB"
                )


if __name__ == "__main__":
    run_parts(an_hour)
