"""What the clients asked and were told."""

from dataclasses import dataclass
from enum import Enum


class Verb(Enum):
    APPEND = "RPUSH"
    READ = "LRANGE"
    INCREMENT = "INCR"
    COUNT = "GET"


class Outcome(Enum):
    OK = "acknowledged"
    # An error reply, which must mean that nothing was applied.
    REFUSED = "refused"
    # No reply: it may take effect at any later time, or never.
    UNKNOWN = "unanswered"


@dataclass(slots=True)
class Access:
    verb: Verb
    key: str
    # What is appended. No two operations use the same.
    value: str = ""
    # From the reply: the length of the list or the value of the counter, and the items read.
    size: int = 0
    items: tuple[str, ...] = ()

    @property
    def writes(self) -> bool:
        return self.verb in (Verb.APPEND, Verb.INCREMENT)

    def __str__(self) -> str:
        return f"{self.verb.value} {self.key} {self.value}".strip()


@dataclass(slots=True)
class Operation:
    """One command, or a transaction if it has several accesses."""

    accesses: list[Access]
    client: str = ""
    node: str = ""
    start: float = 0.0
    end: float = 0.0
    outcome: Outcome = Outcome.UNKNOWN
    error: str = ""
    # For a transaction: the replication id under which it ran, which is new with each primary.
    term: str = ""
    # The value of the append just ahead of it in one pipeline.
    behind: str = ""

    @property
    def is_acknowledged_write(self) -> bool:
        return self.outcome is Outcome.OK and self.accesses[0].writes

    def __str__(self) -> str:
        answered = self.outcome is Outcome.OK
        steps = ", ".join(f"{a} = {a.size}" if answered else str(a) for a in self.accesses)
        outcome = f"{self.outcome.value} {self.error}".strip()
        return (f"[{steps}] by {self.client} at {self.node},"
                f" {self.start:.3f} to {self.end:.3f} s, {outcome}")


# In the order of their ends, near enough. Threads only ever append to it.
History = list[Operation]
