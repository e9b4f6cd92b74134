"""The ways in which a run can break a promise."""

from dataclasses import dataclass
from enum import Enum


class Kind(Enum):
    LOST = "lost write"
    DOUBLED = "doubled write"
    REORDERED = "reordered write"
    REFUSED_BUT_APPLIED = "refused write applied"
    INVENTED = "value that nobody wrote"
    TORN = "torn transaction"
    STALE = "stale read"
    TWO_PRIMARIES = "two primaries"
    DIVERGED = "replicas differ"
    OVERWRITTEN = "replica overwritten"
    NO_RECOVERY = "no recovery"
    CRASH = "crash"


@dataclass(frozen=True)
class Violation:
    kind: Kind
    time: float
    detail: str

    def __str__(self) -> str:
        return f"{self.kind.value}: {self.detail}"


class Broken(Exception):
    """A violation after which the run cannot go on."""

    def __init__(self, kind: Kind, detail: str) -> None:
        super().__init__(detail)
        self.kind = kind
