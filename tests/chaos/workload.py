"""The operations that clients choose from, and how each goes over a connection."""

import itertools
import sys
from random import Random

from chaos import resp
from chaos.clock import now
from chaos.history import Access, Operation, Outcome, Verb

# Clients move on to fresh keys this often, which keeps lists short enough to read whole.
_KEY_SECONDS = 3


class Workload:
    def __init__(self, client: str, dice: Random) -> None:
        self._values = (f"{client}.{n}" for n in itertools.count(1))
        self._dice = dice

    def next_batch(self, reads: float) -> list[Operation]:
        """Operations to send together. `reads` is the chance that they only read."""
        period = int(now() / _KEY_SECONDS)
        one, other = self._dice.sample([f"list:{period}:a", f"list:{period}:b"], 2)
        counter = f"counter:{period}"
        if self._dice.random() < reads:
            return [Operation(self._dice.choice([
                [Access(Verb.READ, one)],
                [Access(Verb.READ, one), Access(Verb.READ, other)],
                [Access(Verb.COUNT, counter)]]))]
        value = next(self._values)
        match self._dice.choices(["append", "increment", "transaction", "pipeline"], [3, 3, 4, 1]):
            case ["append"]:
                return [Operation([Access(Verb.APPEND, one, value)])]
            case ["increment"]:
                return [Operation([Access(Verb.INCREMENT, counter)])]
            case ["transaction"]:
                return [Operation([Access(Verb.APPEND, key, value) for key in (one, other)])]
        values = [value, next(self._values), next(self._values)]
        return [Operation([Access(Verb.APPEND, one, value)], behind=ahead)
                for ahead, value in zip(["", *values], values)]


def commands_of(operation: Operation) -> list[resp.Command]:
    commands = [_command_of(access) for access in operation.accesses]
    if len(commands) == 1:
        return commands
    return [("MULTI",), *commands, ("INFO", "replication"), ("EXEC",)]


def receive_outcome(connection: resp.Connection, operation: Operation) -> None:
    reply = [connection.receive() for _ in commands_of(operation)][-1]
    if isinstance(reply, resp.Error):
        operation.outcome, operation.error = Outcome.REFUSED, reply.code
        return
    results: list[resp.Reply] = [reply]
    if len(operation.accesses) > 1 and isinstance(reply, list):
        *results, info = reply
        operation.term = resp.info_fields(info)["master_replid"]
    for access, result in zip(operation.accesses, results, strict=True):
        _take_result(access, result)
    operation.outcome = Outcome.OK


def _command_of(access: Access) -> resp.Command:
    arguments = {Verb.APPEND: [access.value], Verb.READ: ["0", "-1"]}.get(access.verb, [])
    return (access.verb.value, access.key, *arguments)


def _take_result(access: Access, result: resp.Reply) -> None:
    match access.verb, result:
        case Verb.APPEND | Verb.INCREMENT, int(size):
            access.size = size
        case Verb.COUNT, str() | None as count:
            access.size = int(count or 0)
        case Verb.READ, list(items):
            access.items = tuple(sys.intern(str(item)) for item in items)
            access.size = len(items)
        case _:
            raise ValueError(f"{access} was answered with {result!r}")
