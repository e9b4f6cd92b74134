"""The one clock of a run, and waiting on it."""

import time
from collections.abc import Callable

_STARTED = time.monotonic()
# Lets a reader find a moment of the timeline in the servers' logs.
WALL_TIME_AT_START = time.time()
# How long anything may take that is bound to happen. It is generous, for busy machines.
PATIENCE = 60.0


def now() -> float:
    return time.monotonic() - _STARTED


def eventually(condition: Callable[[], object], patience: float = PATIENCE) -> bool:
    deadline = now() + patience
    while not condition():
        if now() > deadline:
            return False
        time.sleep(0.1)
    return True
