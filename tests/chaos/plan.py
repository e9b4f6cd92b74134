"""What goes into one run, and what comes out."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from chaos.violation import Kind, Violation


@dataclass(frozen=True)
class Plan:
    seed: int
    rounds: int
    nodes: int = 3
    # Redis under Sentinel, instead of a group.
    sentinel: bool = False
    # With appendfsync always, so that a kill costs a node nothing.
    durable: bool = False
    # Further lines for each server's configuration.
    directives: tuple[str, ...] = ()
    # If not empty, the only kinds of fault.
    only: tuple[str, ...] = ()
    # What a control must find. Any other run must find nothing.
    must_find: frozenset[Kind] = frozenset()

    @property
    def name(self) -> str:
        run = "control" if self.must_find else f"seed-{self.seed}"
        system = "sentinel" if self.sentinel else "durable" if self.durable else "group"
        return f"{run}-{system}-of-{self.nodes}"


@dataclass(frozen=True)
class Job:
    plan: Plan
    server: Path
    # Takes the logs, the history and the timeline.
    folder: Path


@dataclass(frozen=True)
class Result:
    # Only those that took hold, by kind.
    faults: Counter[str]
    # Operations, by kind of client and outcome.
    operations: Counter[tuple[str, str]]
    primaries: int
    violations: list[Violation]
    timeline: str
