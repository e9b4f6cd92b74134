"""Runs a job in fresh network, mount and process namespaces.

The network there has no way out, and the files are in memory. The kernel removes both, and every
process, when the first process ends; and that one is killed when its caller ends, in whatever way.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from chaos.plan import Job, Result

SCRATCH = Path("/run")


def _confined(*command: str) -> list[str]:
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    return ["setpriv", "--pdeathsig=KILL", "unshare", *as_root, "--net", "--mount", "--pid",
            "--mount-proc", "--kill-child", *command]


def obstacle() -> str:
    """Why this machine cannot make the sandbox, or nothing."""
    probe = (f"mount -t tmpfs scratch {SCRATCH} && ip netns add host"
             " && ip link add name switch type bridge && ip link add name port type veth"
             " && nft add table bridge faults")
    tried = subprocess.run(_confined("sh", "-c", probe), capture_output=True, text=True)
    return "" if tried.returncode == 0 else tried.stderr.strip() or "the probe failed"


def perform(job: Job) -> Result | None:
    """Nothing if the harness itself failed, which it has then explained on standard error."""
    child = subprocess.run(_confined(sys.executable, "-m", "chaos.run"), input=pickle.dumps(job),
                           stdout=subprocess.PIPE, process_group=0)
    result: Result | None = pickle.loads(child.stdout) if child.returncode == 0 else None
    return result


def move_in() -> None:
    """The first act inside."""
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    if os.getpid() != 1 or routes:
        sys.exit("this is not a fresh sandbox: use scripts/chaos")
    mount_memory(SCRATCH, megabytes=2048)


def mount_memory(folder: Path, megabytes: int) -> None:
    folder.mkdir(exist_ok=True)
    subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "chaos", folder],
                   check=True)
