"""The systems under test: a Baton group with its etcd, and Redis under Sentinel as a control."""

from abc import ABC, abstractmethod

from chaos import resp, sandbox
from chaos.clock import eventually
from chaos.network import Host, Network
from chaos.node import DISCOVERY_PORT, GROUP_NAME, PORT, Node
from chaos.plan import Job
from chaos.process import Process

Info = dict[str, str]


class Cluster(ABC):
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.store: list[Process] = []

    def processes(self) -> list[Process]:
        return self.store + [node.process for node in self.nodes]

    def start(self) -> None:
        for process in self.processes():
            process.start()

    @abstractmethod
    def is_whole(self, primary: Node, infos: dict[Node, Info]) -> bool:
        """Whether, by what the nodes say, all follow this one and are ready for another fault."""


class BatonGroup(Cluster):
    def __init__(self, job: Job, network: Network) -> None:
        super().__init__()
        hosts = [network.add_host(f"n{i + 1}") for i in range(job.plan.nodes)]
        store = [network.add_host(f"e{i + 1}") for i in range(3)]
        self.store = [Process(host, self._etcd(host, store), job.folder / f"{host.name}.log")
                      for host in store]
        for i, host in enumerate(hosts):
            # Members begin with different members of the store, and every second one forwards.
            urls = [f"http://{member.address}:2379" for member in store[i % 3:] + store[:i % 3]]
            directives = [f"group-name {GROUP_NAME}", f"group-store etcd:{','.join(urls)}",
                          f"group-discovery-port {DISCOVERY_PORT}", *job.plan.directives]
            if i % 2 == 1:
                directives.append("replica-client-policy forward")
            if job.plan.durable:
                directives += ["appendonly yes", "appendfsync always"]
            self.nodes.append(Node(host, str(job.server), directives, job.folder))

    @staticmethod
    def _etcd(host: Host, members: list[Host]) -> list[str]:
        clients, peers = f"http://{host.address}:2379", f"http://{host.address}:2380"
        cluster = ",".join(f"{member.name}=http://{member.address}:2380" for member in members)
        return ["etcd", "--name", host.name, "--data-dir", str(sandbox.SCRATCH / host.name),
                "--listen-client-urls", clients, "--advertise-client-urls", clients,
                "--listen-peer-urls", peers, "--initial-advertise-peer-urls", peers,
                "--initial-cluster", cluster]

    def is_whole(self, primary: Node, infos: dict[Node, Info]) -> bool:
        wanted = {"group_state": "stable", "group_store_status": "ok",
                  "group_epoch": infos[primary]["group_epoch"],
                  "group_eligible_replicas": str(len(self.nodes) - 1),
                  "master_failover_state": "no-failover"}
        return all(wanted.items() <= info.items() for info in infos.values())


class RedisUnderSentinel(Cluster):
    def __init__(self, job: Job, network: Network) -> None:
        super().__init__()
        hosts = [network.add_host(f"n{i + 1}") for i in range(job.plan.nodes)]
        self._sentinels = []
        for host in hosts:
            directives = ["repl-diskless-sync-delay 0", *job.plan.directives]
            if host != hosts[0]:
                directives.append(f"replicaof {hosts[0].address} {PORT}")
            self.nodes.append(Node(host, "redis-server", directives, job.folder))
            configuration = sandbox.SCRATCH / f"{host.name}-sentinel.conf"
            configuration.write_text(
                f"bind {host.address}\nprotected-mode no\n"
                f"sentinel monitor {GROUP_NAME} {hosts[0].address} {PORT} {len(hosts) // 2 + 1}\n"
                f"sentinel down-after-milliseconds {GROUP_NAME} 3000\n"
                f"sentinel failover-timeout {GROUP_NAME} 5000\n")
            self._sentinels.append(Process(host, ["redis-server", str(configuration), "--sentinel"],
                                           job.folder / f"{host.name}-sentinel.log"))

    def start(self) -> None:
        super().start()
        # A Sentinel that finds no replicas at first looks again only after ten seconds.
        eventually(lambda: resp.info_fields(self.nodes[0].ask("INFO")).get("connected_slaves")
                   == str(len(self.nodes) - 1))
        for sentinel in self._sentinels:
            sentinel.start()

    def is_whole(self, primary: Node, infos: dict[Node, Info]) -> bool:
        following = {"master_host": primary.host.address, "master_link_status": "up"}
        view = (f"name={GROUP_NAME},status=ok,address={primary.host.address}:{PORT},"
                f"slaves={len(self.nodes) - 1},sentinels={len(self.nodes)}")
        return all((node is primary or following.items() <= info.items())
                   and resp.info_fields(resp.ask(node.discovery_address, "INFO")).get("master0")
                   == view for node, info in infos.items())
