"""Clients that find a server in different ways, and record all that happens to them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from random import Random

from chaos import resp
from chaos.clock import PATIENCE, now
from chaos.history import Access, History, Operation, Outcome, Verb
from chaos.node import GROUP_NAME, Node
from chaos.workload import Workload, commands_of, receive_outcome

# Mean seconds between a client's operations, and its rest after a failure.
_PACE = 0.05
_REST = 0.2


@dataclass(frozen=True)
class Habits:
    name: str
    find: Callable[[], Node | None]
    reads: float = 0.3
    # It sends CLIENT CAPA REDIRECT, so that no replica answers its reads or forwards for it.
    primary_only: bool = False


class Clients:
    def __init__(self, nodes: list[Node], seed: int) -> None:
        self.history: History = []
        self.only_read_at: Node | None = None
        self._nodes = nodes
        self._dice = Random(seed)
        self._unpaused = threading.Event()
        self.habits = [Habits(f"discovery-{name}", self._discover) for name in "ab"]
        for node in nodes:
            self.habits += self._staying_with(node)

    @staticmethod
    def _staying_with(node: Node) -> list[Habits]:
        """These are the ones that would catch a deposed primary still serving."""
        return [Habits(f"{'forwarded' if node.forwards else 'direct'}-{node.name}", lambda: node),
                Habits(f"direct-reader-{node.name}", lambda: node, reads=0.8, primary_only=True)]

    def _discover(self) -> Node | None:
        reply = resp.ask(self._dice.choice(self._nodes).discovery_address,
                         "SENTINEL", "GET-MASTER-ADDR-BY-NAME", GROUP_NAME, timeout=0.5)
        return next((node for node in self._nodes if reply == list(map(str, node.address))), None)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Outside of this they are idle, but stay connected."""
        self._unpaused.set()
        try:
            yield
        finally:
            self._unpaused.clear()

    def run(self, habits: Habits, finished: threading.Event) -> None:
        dice = Random(self._dice.random())
        workload = Workload(habits.name, dice)
        while not finished.wait(_REST):
            if self._unpaused.is_set() and (node := habits.find()):
                # Some give up on a stalled server at once, and some sit a failover out.
                timeout = dice.choice([0.5, 2.0, 10.0])
                with suppress(OSError), resp.Connection(node.address, timeout) as connection:
                    self._converse(habits, node, connection, workload, finished)

    def _converse(self, habits: Habits, node: Node, connection: resp.Connection,
                  workload: Workload, finished: threading.Event) -> None:
        # A plain replica may answer reads with old data. But a primary that steps down closes its
        # connections, so one that has carried a write can be trusted for as long as it lasts.
        trusted = node.forwards
        if habits.primary_only:
            trusted = connection.call("CLIENT", "CAPA", "REDIRECT") == "OK"
        rest = 0.0
        while not finished.wait(rest):
            rest = self._dice.uniform(0, 2 * _PACE)
            may_write = node is not self.only_read_at
            if not self._unpaused.is_set() or not (may_write or trusted):
                continue
            batch = workload.next_batch(1 if not may_write else habits.reads if trusted else 0)
            self._exchange(connection, batch, habits.name, node)
            last = batch[-1]
            trusted |= last.is_acknowledged_write
            if last.outcome is Outcome.REFUSED:
                rest = _REST
                if habits.find() is not node:
                    return

    def _exchange(self, connection: resp.Connection, batch: list[Operation], client: str,
                  node: Node) -> None:
        start = now()
        try:
            connection.send(*(command for each in batch for command in commands_of(each)))
            for operation in batch:
                receive_outcome(connection, operation)
        finally:
            for operation in batch:
                operation.client, operation.node = client, node.name
                operation.start, operation.end = start, now()
            self.history.extend(batch)

    def wrote_since(self, time: float) -> bool:
        return any(each.is_acknowledged_write and each.start > time for each in self.history[-200:])

    def read_everything(self, primary: Node) -> Operation:
        """One transaction that reads every key. It is not part of the history."""
        verbs = {access.key: Verb.READ if access.verb in (Verb.APPEND, Verb.READ) else Verb.COUNT
                 for operation in self.history for access in operation.accesses}
        final = Operation([Access(verb, key) for key, verb in verbs.items()],
                          client="the last reader", node=primary.name, start=now())
        with suppress(OSError), resp.Connection(primary.address, PATIENCE) as connection:
            connection.call("CLIENT", "CAPA", "REDIRECT")
            connection.send(*commands_of(final))
            receive_outcome(connection, final)
        final.end = now()
        return final
