"""What the caller of a pass may watch and decide."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from gearwatch.daemon.results import Status


@dataclass(frozen=True)
class Hooks:
    """The functions through which a pass publishes results, shows progress and reads the clock.

    `checkpoint` is called often, and may raise to stop the pass.
    """

    publish: Callable[[Status], None] = lambda status: None
    progress: Callable[[str, float], None] = lambda step, share: None
    checkpoint: Callable[[], None] = lambda: None
    now_us: Callable[[], int] = lambda: time.time_ns() // 1000
    commit_every_s: float = 5.0
