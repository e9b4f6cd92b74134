"""Hosts, each a network namespace on one bridge, and the faults between them.

Clients sit on the bridge itself, so they reach both sides of every partition.
"""

import subprocess
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# Reserved for documentation, and so routed nowhere.
_SUBNET = "192.0.2"

# Which packets a fault drops, in the words of nftables.
EVERYTHING = ""
# Servers listen below the ephemeral ports, so connections made the other way go on working.
CALLS = "tcp dport < 32768"


def at_random(percent: int) -> str:
    return f"numgen random mod 100 < {percent}"


@dataclass(frozen=True)
class Host:
    name: str
    address: str

    def command(self, *words: str) -> list[str]:
        return ["nsenter", f"--net=/run/netns/{self.name}", *words]


def names(hosts: Iterable[Host]) -> str:
    return " ".join(host.name for host in hosts)


def _feed(command: list[str], *lines: str) -> None:
    subprocess.run(command, input="\n".join(lines) + "\n", text=True, check=True)


class Network:
    def __init__(self) -> None:
        self.hosts: list[Host] = []
        self._rules: list[str] = []
        self._lock = threading.Lock()
        # Left alone, a bridge changes its hardware address as ports are added.
        _feed(["ip", "-batch", "-"],
              "link add name switch address 02:00:00:00:00:01 type bridge",
              f"address add {_SUBNET}.254/24 dev switch",
              "link set dev switch up")

    def add_host(self, name: str) -> Host:
        host = Host(name, f"{_SUBNET}.{len(self.hosts) + 1}")
        _feed(["ip", "-batch", "-"],
              f"netns add {name}",
              f"link add name {name} type veth peer name eth0 netns {name}",
              f"link set dev {name} master switch up")
        _feed(host.command("ip", "-batch", "-"),
              f"address add {host.address}/24 dev eth0",
              "link set dev eth0 up",
              "link set dev lo up")
        self.hosts.append(host)
        return host

    def other_than(self, hosts: list[Host]) -> list[Host]:
        return [host for host in self.hosts if host not in hosts]

    @contextmanager
    def drop(self, senders: list[Host], receivers: list[Host], packets: str) -> Iterator[None]:
        sources, destinations = (", ".join(host.address for host in hosts)
                                 for hosts in (senders, receivers))
        rule = f"ip saddr {{ {sources} }} ip daddr {{ {destinations} }} {packets} drop"
        with self._lock:
            self._rules.append(rule)
            self._install()
        yield
        with self._lock:
            self._rules.remove(rule)
            self._install()

    @contextmanager
    def sever(self, one: list[Host], other: list[Host],
              packets: str = EVERYTHING) -> Iterator[None]:
        with self.drop(one, other, packets), self.drop(other, one, packets):
            yield

    def _install(self) -> None:
        _feed(["nft", "-f", "-"],
              "add table bridge faults",
              "add chain bridge faults between { type filter hook forward priority 0; }",
              "flush chain bridge faults between",
              *(f"add rule bridge faults between {rule}" for rule in self._rules))
