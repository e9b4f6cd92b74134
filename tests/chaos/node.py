"""One data server: its host, its small disk and its process."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from chaos import resp, sandbox
from chaos.network import Host
from chaos.process import Process

PORT = 6379
DISCOVERY_PORT = 26379
GROUP_NAME = "chaos"


class Node:
    def __init__(self, host: Host, program: str, directives: list[str], logs: Path) -> None:
        self.host = host
        self.name = host.name
        self.address = (host.address, PORT)
        self.discovery_address = (host.address, DISCOVERY_PORT)
        self.forwards = "replica-client-policy forward" in directives
        self._disk = sandbox.SCRATCH / self.name
        sandbox.mount_memory(self._disk, megabytes=64)
        configuration = sandbox.SCRATCH / f"{self.name}.conf"
        configuration.write_text("\n".join([
            f"bind {host.address}", "protected-mode no", f"dir {self._disk}",
            "enable-debug-command yes", *directives, ""]))
        self.process = Process(host, [program, str(configuration)], logs / f"{self.name}.log")

    def ask(self, *command: str | int) -> resp.Reply:
        return resp.ask(self.address, *command)

    def digest(self) -> str:
        """Of its data. Two nodes that fail to give one do not agree."""
        reply = self.ask("DEBUG", "DIGEST")
        return reply if isinstance(reply, str) else f"none, as {self.name} answered {reply}"

    def erase_data(self) -> None:
        """It keeps its identity."""
        (self._disk / "dump.rdb").unlink(missing_ok=True)
        shutil.rmtree(self._disk / "appendonlydir", ignore_errors=True)

    @contextmanager
    def full_disk(self) -> Iterator[None]:
        with TemporaryFile(dir=self._disk, buffering=0) as ballast:
            try:
                while True:
                    ballast.write(bytes(1 << 20))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise
            yield
