"""The story of a run, for a person: faults, what the nodes said, outages and violations."""

import time
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from chaos.clock import WALL_TIME_AT_START, now
from chaos.history import History
from chaos.violation import Kind, Violation

Entry = tuple[float, str]

_SHORTEST_OUTAGE = 1.0
_MOST_OF_A_KIND = 3


class Timeline:
    def __init__(self) -> None:
        self._entries: list[Entry] = []
        self._rounds: list[float] = []

    def begin_round(self) -> None:
        self._rounds.append(now())
        self._entries.append((now(), f"== round {len(self._rounds)}"))

    def act(self, text: str) -> None:
        self._entries.append((now(), text))

    def observe(self, text: str) -> None:
        self._entries.append((now(), f"    {text}"))

    def render(self, history: History, violations: list[Violation]) -> str:
        entries = [*self._entries, *self._outages(history), *_first_of_each_kind(violations)]
        return "".join(f"{_wall_time(at)} {at:8.3f}  {text}\n" for at, text in sorted(entries))

    def _outages(self, history: History) -> Iterator[Entry]:
        """Clients rest between rounds, so only gaps within one count."""
        writes = sorted(each.end for each in history if each.is_acknowledged_write)
        for last, again in pairwise(writes):
            since = max([last, *(start for start in self._rounds if last < start < again)])
            if again - since >= _SHORTEST_OUTAGE:
                yield again, f"    writes are acknowledged again, after {again - since:.1f} s"


def _first_of_each_kind(violations: list[Violation]) -> Iterator[Entry]:
    shown: Counter[Kind] = Counter()
    for violation in violations:
        shown[violation.kind] += 1
        if shown[violation.kind] <= _MOST_OF_A_KIND:
            yield violation.time, f"!! {violation}"


def _wall_time(at: float) -> str:
    return time.strftime("%H:%M:%S", time.localtime(WALL_TIME_AT_START + at))
