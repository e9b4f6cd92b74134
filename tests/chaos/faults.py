"""The faults. Each is a context manager: entering injects it, and leaving heals it."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from random import Random
from signal import SIGCONT, SIGKILL, SIGSTOP, SIGTERM

from chaos.cluster import Cluster
from chaos.network import CALLS, EVERYTHING, Host, Network, at_random, names
from chaos.node import Node
from chaos.process import Process
from chaos.timeline import Timeline
from chaos.watcher import Watcher


class Missed(Exception):
    """The fault found nothing to act on, and does not count."""


@dataclass(frozen=True)
class Scene:
    """What a fault acts on, as things stand when its time comes."""

    network: Network
    cluster: Cluster
    watcher: Watcher
    timeline: Timeline
    victim: Node
    dice: Random

    def bystanders(self) -> list[Node]:
        """The nodes other than the victim, in random order."""
        others = [node for node in self.cluster.nodes if node is not self.victim]
        return self.dice.sample(others, len(others))

    def primary_and_heir(self) -> tuple[Node, Node]:
        primary = self.watcher.primary
        return primary, self.bystanders()[0] if self.victim is primary else self.victim

    def store_hosts(self) -> list[Host]:
        return [member.host for member in self.cluster.store]


# It yields what it did, in words.
Injection = Iterator[str]
Injector = Callable[[Scene], AbstractContextManager[str]]


@contextmanager
def _dead(processes: list[Process]) -> Iterator[None]:
    # Frozen first, so that none sees another go.
    for process in processes:
        process.signal(SIGSTOP)
    killed = [process for process in processes if process.stop(SIGKILL)]
    if not killed:
        raise Missed("it is down already")
    yield
    for process in killed:
        process.start()


@contextmanager
def _frozen(processes: list[Process]) -> Iterator[None]:
    frozen = [process for process in processes if process.signal(SIGSTOP)]
    if not frozen:
        raise Missed("it is down")
    yield
    for process in frozen:
        process.signal(SIGCONT)


@contextmanager
def kill(scene: Scene) -> Injection:
    with _dead([scene.victim.process]):
        yield f"kill {scene.victim.name}"


@contextmanager
def wipe(scene: Scene) -> Injection:
    with _dead([scene.victim.process]):
        scene.victim.erase_data()
        yield f"kill {scene.victim.name} and erase its data"


@contextmanager
def kill_all(scene: Scene) -> Injection:
    with _dead([node.process for node in scene.bystanders() + [scene.victim]]):
        yield "kill every node"


@contextmanager
def freeze(scene: Scene) -> Injection:
    with _frozen([scene.victim.process]):
        yield f"freeze {scene.victim.name}"


@contextmanager
def isolate(scene: Scene) -> Injection:
    alone = [scene.victim.host]
    with scene.network.sever(alone, scene.network.other_than(alone)):
        yield f"cut {scene.victim.name} off from all but clients"


@contextmanager
def partition(scene: Scene) -> Injection:
    """Hosts that are on neither side reach both."""
    first, *rest = [node.host for node in scene.bystanders()]
    near, far = [scene.victim.host], [first]
    neither: list[Host] = []
    sides = scene.dice.choice([[near, far], [near, far, far], [near, far, neither]])
    for host in rest + scene.store_hosts():
        scene.dice.choice(sides).append(host)
    with scene.network.sever(near, far):
        yield f"partition {names(near)} from {names(far)}"


@contextmanager
def one_way(scene: Scene) -> Injection:
    others = [node.host for node in scene.bystanders()]
    others = others[:scene.dice.choice([1, len(others)])]
    others += scene.dice.choice([[], scene.store_hosts()])
    senders, receivers = scene.dice.sample([[scene.victim.host], others], 2)
    what, packets = scene.dice.choice([("packets", EVERYTHING), ("connections", CALLS)])
    with scene.network.drop(senders, receivers, packets):
        yield f"drop {what} from {names(senders)} to {names(receivers)}"


@contextmanager
def packet_loss(scene: Scene) -> Injection:
    percent = scene.dice.choice([10, 30, 60])
    hosts = scene.dice.choice([[scene.victim.host], [node.host for node in scene.cluster.nodes]])
    with scene.network.sever(hosts, scene.network.hosts, at_random(percent)):
        yield f"lose {percent}% of the packets to and from {names(hosts)}"


@contextmanager
def full_disk(scene: Scene) -> Injection:
    """A node with no append-only file learns the state of its disk only by saving."""
    with scene.victim.full_disk():
        scene.victim.ask("BGSAVE")
        yield f"fill the disk of {scene.victim.name}"
    scene.victim.ask("BGSAVE")


@contextmanager
def store_loss(scene: Scene) -> Injection:
    members = scene.dice.sample(scene.cluster.store, scene.dice.choice([1, 2, 2, 3]))
    hosts = [member.host for member in members]
    how, loss = scene.dice.choice([
        ("kill", _dead(members)),
        ("freeze", _frozen(members)),
        ("cut off", scene.network.sever(hosts, scene.network.hosts))])
    with loss:
        yield f"{how} {names(hosts)} of the store"


@contextmanager
def failover(scene: Scene) -> Injection:
    primary, heir = scene.primary_and_heir()
    named = scene.dice.random() < 0.5
    target = ["TO", *map(str, heir.address)] if named else []
    reply = primary.ask("FAILOVER", *target, "TIMEOUT", 5000)
    if reply != "OK":
        raise Missed(f"{primary.name} answered {reply}")
    yield f"FAILOVER on {primary.name}" + (f" to {heir.name}" if named else "")


@contextmanager
def abort(scene: Scene) -> Injection:
    """A handoff is over in milliseconds, so it is held up for ABORT to find it."""
    primary, heir = scene.primary_and_heir()
    here, store = [primary.host], scene.store_hosts()
    why, holdup = scene.dice.choice([
        (f"{heir.name} is frozen", _frozen([heir.process])),
        ("its requests to the store are lost", scene.network.drop(here, store, EVERYTHING)),
        ("the store's answers are lost", scene.network.drop(store, here, EVERYTHING))])
    with holdup:
        started = primary.ask("FAILOVER", "TO", *heir.address, "TIMEOUT", 5000)
        time.sleep(scene.dice.choice([0, 0.05, 0.5]))
        aborted = primary.ask("FAILOVER", "ABORT") if started == "OK" else started
        if aborted == "OK":
            yield f"FAILOVER on {primary.name} to {heir.name} and ABORT, while {why}"
            return
    raise Missed(f"{primary.name} answered {aborted}")


@contextmanager
def rolling_restart(scene: Scene) -> Injection:
    order = [scene.victim, *scene.bystanders()]
    yield f"restart {names(node.host for node in order)} in turn"
    for node in order:
        scene.timeline.observe(f"{node.name} is sent SIGTERM")
        if node.process.stop(SIGTERM):
            node.process.start()
        scene.watcher.wait_until_whole()
