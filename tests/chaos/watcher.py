"""Keeps asking each node how it is, to steer the faults and to see the cluster recover."""

import re
import threading
from dataclasses import dataclass
from typing import Self

from chaos import resp
from chaos.clock import PATIENCE, eventually, now
from chaos.cluster import Cluster, Info
from chaos.node import Node
from chaos.timeline import Timeline
from chaos.violation import Broken, Kind, Violation


@dataclass(frozen=True)
class Sample:
    asked_at: float
    # Empty if it did not answer.
    info: Info

    @classmethod
    def of(cls, node: Node) -> Self:
        return cls(now(), resp.info_fields(node.ask("INFO")))

    @property
    def keys(self) -> int:
        return int(self.info.get("db0", "keys=0").split(",")[0].removeprefix("keys="))

    def has_shrunk_since(self, earlier: "Sample") -> bool:
        """No key is ever deleted, so only a restart or a resynchronization can do that."""
        return (self.info.get("loading") == "0" and self.asked_at > earlier.asked_at
                and self.info["run_id"] == earlier.info.get("run_id") and self.keys < earlier.keys)

    def __str__(self) -> str:
        if not self.info:
            return "does not answer"
        role = "primary" if self.info.get("role") == "master" else "not primary"
        if "group_state" not in self.info:
            return f"is {role}"
        reason = re.split("[.:] ", self.info["group_blocked_reason"])[0]
        return (f"is {role} in epoch {self.info['group_epoch']}, {self.info['group_state']}"
                + (f": {reason}" if reason else ""))


class Watcher:
    def __init__(self, cluster: Cluster, timeline: Timeline) -> None:
        self._cluster = cluster
        self._timeline = timeline
        self._samples = {node: Sample(0, {}) for node in cluster.nodes}
        self._agreed = dict(self._samples)
        self.violations: list[Violation] = []
        # The node that most recently began to call itself primary.
        self.primary = cluster.nodes[0]

    def watch(self, node: Node, finished: threading.Event) -> None:
        while not finished.wait(0.25):
            sample = Sample.of(node)
            before, self._samples[node] = self._samples[node], sample
            if str(sample) != str(before):
                self._timeline.observe(f"{node.name} {sample}")
            if sample.info.get("role") == "master" and (before.info.get("role") != "master"
                                                        or self._claimants(0) == [node]):
                self.primary = node
            if sample.has_shrunk_since(agreed := self._agreed[node]):
                self._agreed[node] = sample
                self.violations.append(Violation(
                    Kind.OVERWRITTEN, sample.asked_at,
                    f"{node.name} has {sample.keys} keys, where all had {agreed.keys}"))

    def note_agreement(self) -> None:
        """All hold the same data now. None may lose it while it runs, even if others keep it."""
        self._agreed = {node: Sample.of(node) for node in self._cluster.nodes}
        self._timeline.observe(f"all hold the same {self._agreed[self.primary].keys} keys")

    def wait_for_primary(self, excluded: list[Node]) -> None:
        since = now()
        if not eventually(lambda: any(node not in excluded for node in self._claimants(since))):
            raise self.stuck("no other node took over")

    def wait_until_whole(self) -> None:
        since = now()

        def is_whole() -> bool:
            self._look_for_crashes()
            samples = dict(self._samples)
            claimants = self._claimants(since)
            return (len(claimants) == 1
                    and all(s.info and s.asked_at > since for s in samples.values())
                    and self._cluster.is_whole(claimants[0],
                                               {node: s.info for node, s in samples.items()}))

        if not eventually(is_whole):
            raise self.stuck("the nodes did not all return to service")

    def stuck(self, what: str) -> Broken:
        states = "; ".join(f"{node.name} {sample}" for node, sample in self._samples.items())
        return Broken(Kind.NO_RECOVERY, f"{what} in {PATIENCE:.0f} s: {states}")

    def _claimants(self, since: float) -> list[Node]:
        return [node for node, sample in self._samples.items()
                if sample.asked_at > since and sample.info.get("role") == "master"]

    def _look_for_crashes(self) -> None:
        for process in self._cluster.processes():
            if crash := process.crash():
                raise Broken(Kind.CRASH, crash)
