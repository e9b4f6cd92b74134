"""One run, inside its sandbox: reads a pickled Job, and writes a pickled Result."""

import pickle
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

from chaos import checker, sandbox
from chaos.clients import Clients
from chaos.clock import eventually, now
from chaos.cluster import BatonGroup, RedisUnderSentinel
from chaos.faults import Missed, Scene
from chaos.history import Operation, Outcome
from chaos.network import Network
from chaos.node import Node
from chaos.plan import Job, Result
from chaos.schedule import Fault, Round, Trait, make_schedule
from chaos.timeline import Timeline
from chaos.violation import Broken, Kind, Violation
from chaos.watcher import Watcher


class Run:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._network = Network()
        self._cluster = (RedisUnderSentinel if job.plan.sentinel else BatonGroup)(
            job, self._network)
        self._timeline = Timeline()
        self._watcher = Watcher(self._cluster, self._timeline)
        self._clients = Clients(self._cluster.nodes, job.plan.seed)
        self._injected: list[str] = []

    def perform(self) -> Result:
        violations = []
        final = None
        try:
            self._play_schedule()
            final = self._read_everything()
        except Broken as broken:
            violations.append(Violation(broken.kind, now(), str(broken)))
        history = self._clients.history
        violations += self._watcher.violations + checker.check(history, final)
        timeline = self._timeline.render(history, violations)
        (self._job.folder / "timeline.txt").write_text(timeline)
        (self._job.folder / "history.txt").write_text("".join(f"{each}\n" for each in history))
        return Result(
            faults=Counter(self._injected),
            operations=Counter((each.client.split("-")[0], each.outcome.value) for each in history),
            primaries=len({each.term for each in history if each.term}),
            violations=violations, timeline=timeline)

    def _play_schedule(self) -> None:
        self._cluster.start()
        nodes, habits = self._cluster.nodes, self._clients.habits
        finished = threading.Event()
        with ThreadPoolExecutor(len(nodes) + len(habits)) as threads:
            tasks = [threads.submit(self._watcher.watch, node, finished) for node in nodes]
            tasks += [threads.submit(self._clients.run, each, finished) for each in habits]
            try:
                self._watcher.wait_until_whole()
                for each in make_schedule(self._job.plan):
                    self._play_round(each)
            finally:
                finished.set()
                for task in tasks:
                    task.result()

    def _play_round(self, round: Round) -> None:
        self._timeline.begin_round()
        with self._clients.working(), ThreadPoolExecutor(len(round.faults)) as threads:
            self._wait_until_served()
            if round.quiet_primary:
                self._clients.only_read_at = self._watcher.primary
                self._timeline.act(f"  the clients of {self._watcher.primary.name} only read")
            list(threads.map(self._inflict, round.faults))
            self._clients.only_read_at = None
            self._watcher.wait_until_whole()
            self._wait_until_served()
        self._compare_replicas()

    def _inflict(self, fault: Fault) -> None:
        time.sleep(fault.start)
        nodes = self._cluster.nodes
        victim = nodes[(nodes.index(self._watcher.primary) + fault.victim) % len(nodes)]
        scene = Scene(self._network, self._cluster, self._watcher, self._timeline, victim,
                      Random(fault.seed))
        try:
            with fault.kind.inject(scene) as what:
                self._injected.append(fault.kind.name)
                self._timeline.act(f"+ {what}")
                time.sleep(fault.length)
                if fault.until_served:
                    self._outlast([victim] if Trait.DISABLES in fault.kind.traits else [])
            self._timeline.act(f"- {what}")
        except Missed as missed:
            self._timeline.act(f"  no {fault.kind.name}: {missed}")

    def _outlast(self, disabled: list[Node]) -> None:
        self._watcher.wait_for_primary(excluded=disabled)
        self._wait_until_served()
        # Time for a deposed primary to show itself.
        time.sleep(2)

    def _wait_until_served(self) -> None:
        since = now()
        if not eventually(lambda: self._clients.wrote_since(since)):
            raise self._watcher.stuck("no write was acknowledged")

    def _compare_replicas(self) -> None:
        """After every round, since a later full resynchronization would hide a difference."""
        def differences() -> str:
            return checker.differences({node.name: node.digest() for node in self._cluster.nodes})

        if not eventually(lambda: not differences()):
            raise Broken(Kind.DIVERGED, differences())
        self._watcher.note_agreement()

    def _read_everything(self) -> Operation:
        attempts: list[Operation] = []

        def succeeds() -> bool:
            attempts.append(self._clients.read_everything(self._watcher.primary))
            return attempts[-1].outcome is Outcome.OK

        if not eventually(succeeds):
            raise self._watcher.stuck("the data could not be read")
        return attempts[-1]


if __name__ == "__main__":
    sandbox.move_in()
    pickle.dump(Run(pickle.load(sys.stdin.buffer)).perform(), sys.stdout.buffer)
