"""Finds violations in a history. It trusts only what clients saw, and the data at the end.

Lists and counters only grow, and every reply says how far they had grown. So the order in which
things took effect can be read off, and need not be searched for.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations

from chaos.history import Access, History, Operation, Outcome, Verb
from chaos.violation import Kind, Violation

# An access to the key in question, and the operation that it was part of.
Use = tuple[Operation, Access]
Findings = Iterator[Violation]


def check(history: History, final: Operation | None) -> list[Violation]:
    """`final` read every key after all else. Without it, less can be checked."""
    uses: dict[str, list[Use]] = defaultdict(list)
    for operation in history:
        for access in operation.accesses:
            uses[access.key].append((operation, access))

    found = [*_check_terms(history), *_check_transactions(history, final)]
    for of_key in uses.values():
        found += _check_real_time(of_key)
    if final is not None:
        for last in final.accesses:
            check_key = _check_list if last.verb is Verb.READ else _check_counter
            found += check_key(uses[last.key], (final, last))
    return sorted(found, key=lambda violation: violation.time)


def _answered(uses: list[Use]) -> list[Use]:
    return [use for use in uses if use[0].outcome is Outcome.OK]


def _check_real_time(uses: list[Use]) -> Findings:
    """Whatever begins after a reply must find at least what that reply showed."""
    unseen = sorted(_answered(uses), key=lambda use: -use[0].end)
    witness, reached = None, 0
    for operation, access in sorted(unseen, key=lambda use: use[0].start):
        while unseen[-1][0].end < operation.start:
            earlier, shown = unseen.pop()
            if shown.size > reached:
                witness, reached = earlier, shown.size
        size_before = access.size - 1 if access.writes else access.size
        if size_before < reached:
            yield Violation(Kind.REORDERED if access.writes else Kind.STALE, operation.end,
                            f"{operation}, though it came after {witness}")


def _check_list(uses: list[Use], final: Use) -> Findings:
    appends = {access.value: operation for operation, access in uses if access.writes}
    reads = [use for use in _answered(uses) if not use[1].writes]
    # Once an item is missing or extra, all behind it are out of place, which is no news.
    yield from (list(_check_items(appends, [*reads, final], final[1]))
                or _check_places(appends, _answered(uses), final[1]))


def _check_items(appends: dict[str, Operation], reads: list[Use], last: Access) -> Findings:
    readers: dict[str, Operation] = {}
    doubled: set[str] = set()
    for operation, access in reads:
        for item, times in Counter(access.items).items():
            readers.setdefault(item, operation)
            if times > 1:
                doubled.add(item)

    for item in sorted(readers.keys() - appends.keys()):
        yield Violation(Kind.INVENTED, readers[item].end, f"{last.key} held {item!r}")
    for item, writer in appends.items():
        if item in doubled:
            yield Violation(Kind.DOUBLED, writer.end, f"{last.key} has twice {writer}")
        if writer.outcome is Outcome.REFUSED and item in readers:
            yield Violation(Kind.REFUSED_BUT_APPLIED, writer.end, f"{last.key} has {writer}")
        elif item not in last.items and writer.outcome is Outcome.OK:
            yield Violation(Kind.LOST, writer.end, f"{last.key} lacks {writer}")
        elif item not in last.items and item in readers:
            yield Violation(Kind.LOST, writer.end,
                            f"{last.key} lacks {writer}, which was seen by {readers[item]}")


def _check_places(appends: dict[str, Operation], answered: list[Use], last: Access) -> Findings:
    for operation, access in answered:
        before = last.items[:access.size]
        agrees = (last.items[access.size - 1:access.size] == (access.value,) if access.writes
                  else before == access.items)
        if not agrees:
            yield Violation(Kind.REORDERED, operation.end,
                            f"{last.key} ends up in another order than was told to {operation}")
        elif late := [appends[item] for item in before if appends[item].start > operation.end]:
            yield Violation(Kind.REORDERED, operation.end, f"{late[0]} is ahead of {operation}")
    for place, item in enumerate(last.items):
        if appends[item].behind in last.items[place:]:
            yield Violation(Kind.REORDERED, appends[item].end,
                            f"{appends[item]} overtook {appends[item].behind} in a pipeline")


def _check_counter(uses: list[Use], final: Use) -> Findings:
    takers: dict[int, Operation] = {}
    for operation, access in _answered(uses):
        if access.writes and takers.setdefault(access.size, operation) is not operation:
            yield Violation(Kind.LOST, operation.end,
                            f"{operation} got the same number as {takers[access.size]}")
        elif access.size > final[1].size:
            yield Violation(Kind.LOST, operation.end,
                            f"{access.key} ends at {final[1].size} in spite of {operation}")

    starts = [operation.start for operation, access in uses
              if access.writes and operation.outcome is not Outcome.REFUSED]
    for operation, access in [*_answered(uses), final]:
        possible = sum(start <= operation.end for start in starts)
        if access.size > possible:
            yield Violation(Kind.DOUBLED, operation.end,
                            f"{access.key} was {access.size} for {operation.client}, when only"
                            f" {possible} increments had been sent and not refused")
            return


def _check_transactions(history: History, final: Operation | None) -> Findings:
    """Whoever reads both lists of a transaction at once finds its item in both or in neither."""
    partner: dict[tuple[str, str], str] = {}
    for operation in history:
        if len(operation.accesses) == 2 and operation.accesses[0].writes:
            one, other = operation.accesses
            partner[one.key, one.value], partner[other.key, other.value] = other.key, one.key
    for reader in history + ([final] if final else []):
        seen = {access.key: set(access.items) for access in reader.accesses if not access.writes}
        for key, items in seen.items():
            for item in items:
                twin = partner.get((key, item), key)
                if twin in seen and item not in seen[twin]:
                    yield Violation(Kind.TORN, reader.end,
                                    f"{reader.client} found {item} in {key} but not in {twin}")


def _check_terms(history: History) -> Findings:
    """Two primaries served at once if each did something wholly after the other had."""
    terms: dict[str, list[Operation]] = defaultdict(list)
    for operation in history:
        if operation.term:
            terms[operation.term].append(operation)
    spans = sorted(((min(each, key=lambda op: op.end), max(each, key=lambda op: op.start))
                    for each in terms.values()), key=lambda span: span[0].end)
    for (old_first, old_last), (new_first, new_last) in combinations(spans, 2):
        if new_first.end < old_last.start and old_first.end < new_last.start:
            yield Violation(Kind.TWO_PRIMARIES, new_first.end,
                            f"the new one answered {new_first}, and then the old one {old_last}")


def differences(digests: dict[str, str]) -> str:
    """Which nodes hold which data, unless all hold the same."""
    holders: dict[str, list[str]] = defaultdict(list)
    for node, digest in digests.items():
        holders[digest].append(node)
    sides = [f"{' '.join(nodes)}: {digest}" for digest, nodes in holders.items()]
    return "; ".join(sides) if len(sides) > 1 else ""
