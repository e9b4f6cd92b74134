"""A server process that faults may stop and start, from several threads."""

import subprocess
import threading
from pathlib import Path
from signal import SIGKILL, Signals

from chaos.network import Host

# As a service manager would, wait this long for a clean exit and then kill.
_GRACE = 20.0


class Process:
    def __init__(self, host: Host, command: list[str], log: Path) -> None:
        self.host = host
        self.log = log
        self._command = host.command(*command)
        self._child: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def start(self) -> None:
        with self._lock, self.log.open("ab") as log:
            if self._child is None:
                self._child = subprocess.Popen(self._command, stdin=subprocess.DEVNULL,
                                               stdout=log, stderr=log)

    def signal(self, number: Signals) -> bool:
        """Whether there was a process to take it."""
        child = self._child
        if child is None or child.poll() is not None:
            return False
        child.send_signal(number)
        return True

    def stop(self, number: Signals) -> bool:
        """Whether it was running. One that has crashed stays as it is, to be found."""
        with self._lock:
            child = self._child
            if child is None or not self.signal(number):
                return False
            try:
                child.wait(_GRACE)
            except subprocess.TimeoutExpired:
                child.kill()
            # A signal that comes before the server's handlers are in place ends it too.
            if child.wait() in (0, -SIGKILL, -number):
                self._child = None
            return True

    def crash(self) -> str:
        """How it ended, if that was not asked for."""
        with self._lock:
            status = None if self._child is None else self._child.poll()
        return "" if status is None else f"{self.host.name} ended with {status}: see {self.log}"
