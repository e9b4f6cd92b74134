"""Injects faults into groups of real servers, and checks what their clients saw."""

import argparse
import shutil
import signal
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from chaos import sandbox
from chaos.plan import Job, Plan, Result
from chaos.schedule import KINDS, usable_kinds
from chaos.violation import Kind

SKIPPED = 77

CONTROLS = [
    Plan(seed=0, rounds=1, sentinel=True,
         must_find=frozenset({Kind.LOST, Kind.STALE, Kind.TWO_PRIMARIES})),
    Plan(seed=0, rounds=1, directives=("group-sync-replicas 0",), must_find=frozenset({Kind.LOST})),
]


def seed_range(text: str) -> range:
    first, _, last = text.partition("-")
    seeds = range(int(first), int(last or first) + 1)
    if not seeds:
        raise ValueError(text)
    return seeds


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/chaos", description=__doc__)
    add = parser.add_argument
    add("seeds", nargs="*", type=seed_range, metavar="SEED", help="a seed, or a range: 1-20")
    add("--controls", action="store_true",
        help="show that loss is found under Sentinel, and with group-sync-replicas 0")
    add("--rounds", type=positive, default=10, help="rounds of 1 to 5 faults for a seed (10)")
    add("--nodes", type=int, choices=[3, 5], help="by default 3 for odd seeds and 5 for even")
    system = parser.add_mutually_exclusive_group().add_argument
    system("--durable", action="store_true", help="use appendfsync always, and kill more nodes")
    system("--sentinel", action="store_true", help="test Redis under Sentinel instead")
    add("--set", action="append", default=[], metavar="'NAME VALUE'", dest="directives",
        help="add a line to each server's configuration")
    add("--only", action="append", default=[], choices=KINDS, metavar="FAULT",
        help=f"use only these: {', '.join(KINDS)}")
    add("--jobs", type=positive, default=4, help="runs at a time (4)")
    add("--server", type=Path, required=True, help="the baton-server to test (the one just built)")
    add("--output", type=Path, default=Path("build/chaos"),
        help="for logs, histories and timelines (build/chaos)")
    arguments = parser.parse_args()
    if not arguments.seeds and not arguments.controls:
        parser.error("give a seed, or --controls")
    if not all(map(usable_kinds, plans_of(arguments))):
        parser.error("none of those faults applies to this system")
    return arguments


def plans_of(arguments: argparse.Namespace) -> list[Plan]:
    seeds = sorted({seed for seeds in arguments.seeds for seed in seeds})
    return (CONTROLS if arguments.controls else []) + [
        Plan(seed, arguments.rounds, arguments.nodes or (3 if seed % 2 else 5), arguments.sentinel,
             arguments.durable, tuple(arguments.directives), tuple(arguments.only))
        for seed in seeds]


def perform(job: Job) -> Result | None:
    shutil.rmtree(job.folder, ignore_errors=True)
    job.folder.mkdir(parents=True)
    return sandbox.perform(job)


def tally(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))


def report(job: Job, result: Result | None, with_timeline: bool) -> bool:
    """Returns whether the run passed."""
    if result is None:
        print(f"FAILED {job.plan.name}: the run broke down; its logs are in {job.folder}")
        return False
    found = {violation.kind for violation in result.violations}
    passed = job.plan.must_find <= found if job.plan.must_find else not found
    if with_timeline or not passed:
        print(result.timeline, end="")
    findings = tally(Counter(violation.kind.value for violation in result.violations))
    print(f"{'ok' if passed else 'FAILED'} {job.plan.name}: faults {result.faults.total()},"
          f" primaries {result.primaries}, operations {result.operations.total()}:"
          f" {findings or 'no violation'}" + ("" if passed else f"; see {job.folder}"), flush=True)
    return passed


def summarize(results: list[Result]) -> None:
    faults = sum((result.faults for result in results), Counter[str]())
    operations = sum((result.operations for result in results), Counter[tuple[str, str]]())
    print(f"{faults.total()} faults: {tally(faults)}")
    print(f"{sum(max(result.primaries - 1, 0) for result in results)} changes of primary")
    for kind in sorted({client for client, _ in operations}):
        outcomes = {outcome: n for (client, outcome), n in operations.items() if client == kind}
        print(f"{kind} clients: {tally(Counter(outcomes))}")


def main() -> int:
    # The sandboxes end with this process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    arguments = parse_arguments()
    if obstacle := sandbox.obstacle():
        print(f"chaos: skipped, for want of the right to make namespaces: {obstacle}")
        return SKIPPED
    jobs = [Job(plan, arguments.server.resolve(), arguments.output.resolve() / plan.name)
            for plan in plans_of(arguments)]
    passed = 0
    seeded = []
    with ThreadPoolExecutor(arguments.jobs) as threads:
        for job, result in zip(jobs, threads.map(perform, jobs)):
            passed += report(job, result, with_timeline=len(jobs) == 1)
            if result is not None and not job.plan.must_find:
                seeded.append(result)
    if seeded:
        summarize(seeded)
    print(f"chaos: {passed} passed, {len(jobs) - passed} failed")
    return 0 if passed == len(jobs) else 1


if __name__ == "__main__":
    sys.exit(main())
