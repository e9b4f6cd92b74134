"""Runs clang-tidy in parallel, skipping files that passed before with the same inputs.

usage: cached_tidy.py BUILD_DIR [FILE...]

A pass is remembered under XDG_CACHE_HOME by a hash of clang-tidy's version, its configuration, the
compiler's flags, the file and every header it includes. The checkout's own path is left out, so
all checkouts share the results.
"""

import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CLANG_TIDY = "clang-tidy-22"
ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "baton" / "tidy"
KEEP_SECONDS = 30 * 24 * 3600


@dataclass(frozen=True)
class Unit:
    """A source file, and the command that compiles it without the output option."""

    path: Path
    directory: Path
    command: list[str]


def read_units(build_dir: Path) -> dict[Path, Unit]:
    units = {}
    for entry in json.loads((build_dir / "compile_commands.json").read_text()):
        command = shlex.split(entry["command"])
        output = command.index("-o")
        del command[output:output + 2]
        path = Path(entry["file"]).resolve()
        if build_dir not in path.parents:
            units[path] = Unit(path, Path(entry["directory"]), command)
    return units


@functools.cache
def tidy_version() -> str:
    text = subprocess.check_output([CLANG_TIDY, "--version"], text=True)
    return next(line for line in text.splitlines() if "version" in line)


@functools.cache
def content_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def cache_entry(unit: Unit) -> Path | None:
    """Where a pass is remembered, or None if the file's includes cannot be found."""
    rule = subprocess.run([*unit.command, "-M"], cwd=unit.directory, capture_output=True, text=True)
    if rule.returncode != 0:
        return None
    sources = [unit.directory / name for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]]
    configs = [above / ".clang-tidy" for above in unit.path.parents if above.is_relative_to(ROOT)]
    inputs = [f"{path} {content_hash(path)}" for path in sources + configs if path.exists()]
    text = "\n".join([tidy_version(), *unit.command, *inputs]).replace(str(ROOT), "")
    return CACHE / hashlib.sha256(text.encode()).hexdigest()


def check(build_dir: Path, unit: Unit) -> bool:
    entry = cache_entry(unit)
    if not (entry and entry.exists()):
        tidy = subprocess.run([CLANG_TIDY, "--quiet", "-p", build_dir, unit.path],
                              capture_output=True, text=True, errors="replace")
        if tidy.returncode != 0:
            print(tidy.stdout or tidy.stderr, end="", flush=True)
            return False
    if entry:
        entry.touch()
    return True


def forget_unused_entries() -> None:
    for entry in CACHE.iterdir():
        if time.time() - entry.stat().st_mtime > KEEP_SECONDS:
            entry.unlink(missing_ok=True)


def main(build_dir: Path, files: list[Path]) -> int:
    units = read_units(build_dir)
    for path in files:
        if path not in units:
            sys.exit(f"{path} is not a source file of the build")
    chosen = [units[path] for path in files or units]

    CACHE.mkdir(parents=True, exist_ok=True)
    forget_unused_entries()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = sum(pool.map(functools.partial(check, build_dir), chosen))
    print(f"clang-tidy: {passed} of {len(chosen)} files pass")
    return 0 if passed == len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), [Path(name).resolve() for name in sys.argv[2:]]))
