"""What tests/integration/clients/application.h expects of a program."""

import os
import signal
import threading
import traceback


def repeat(round_):
    """Calls `round_` until SIGTERM comes, and prints each result as progress."""
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    try:
        while not stopping.is_set():
            print(round_(), flush=True)
    except Exception:
        traceback.print_exc()
        # An orderly exit would wait for threads that are blocked in a command.
        os._exit(1)
