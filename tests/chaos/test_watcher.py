"""A cluster that does not recover, crashes, or overwrites a replica is reported."""

import unittest
from types import SimpleNamespace
from unittest.mock import Mock, patch

from chaos.cluster import BatonGroup
from chaos.timeline import Timeline
from chaos.violation import Broken, Kind
from chaos.watcher import Watcher

WHOLE = {"group_state": "stable", "group_store_status": "ok", "group_epoch": 2,
         "group_eligible_replicas": 1, "master_failover_state": "no-failover", "role": "slave",
         "group_blocked_reason": ""}


def node_saying(**fields):
    text = "\r\n".join(f"{name}:{value}" for name, value in (WHOLE | fields).items())
    return Mock(ask=lambda *_: text)


def sample_once(watcher, node):
    watcher.watch(node, Mock(wait=Mock(side_effect=[False, True])))


def verdict(*nodes, crash=""):
    """What waiting for these nodes finds, if each answers once more."""
    cluster = SimpleNamespace(nodes=nodes, processes=lambda: [Mock(crash=lambda: crash)])
    cluster.is_whole = lambda *view: BatonGroup.is_whole(cluster, *view)
    watcher = Watcher(cluster, Timeline())

    def after_one_sample(condition):
        for node in nodes:
            sample_once(watcher, node)
        return condition()

    try:
        with patch("chaos.watcher.eventually", after_one_sample):
            watcher.wait_until_whole()
    except Broken as broken:
        return broken.kind


class Recovery(unittest.TestCase):
    primary = node_saying(role="master")

    def test_a_whole_group_passes(self):
        self.assertIsNone(verdict(self.primary, node_saying()))

    def test_no_primary(self):
        self.assertEqual(verdict(node_saying(), node_saying()), Kind.NO_RECOVERY)

    def test_two_primaries(self):
        self.assertEqual(verdict(self.primary, node_saying(role="master")), Kind.NO_RECOVERY)

    def test_a_member_that_stays_behind(self):
        self.assertEqual(verdict(self.primary, node_saying(group_epoch=1)), Kind.NO_RECOVERY)
        self.assertEqual(verdict(self.primary, node_saying(group_state="degraded")),
                         Kind.NO_RECOVERY)

    def test_a_silent_member(self):
        self.assertEqual(verdict(self.primary, Mock(ask=lambda *_: None)), Kind.NO_RECOVERY)

    def test_a_crash(self):
        self.assertEqual(verdict(self.primary, node_saying(), crash="n2 ended"), Kind.CRASH)


class Overwriting(unittest.TestCase):
    def after_holding_five_keys(self, **fields):
        before = {"run_id": "first", "loading": 0, "db0": "keys=5,expires=0"}
        node = node_saying(**before)
        watcher = Watcher(SimpleNamespace(nodes=[node]), Timeline())
        watcher.note_agreement()
        node.ask = node_saying(**before | fields).ask
        sample_once(watcher, node)
        return [violation.kind for violation in watcher.violations]

    def test_a_node_may_grow(self):
        self.assertEqual(self.after_holding_five_keys(db0="keys=6"), [])

    def test_a_restarted_node_may_have_less(self):
        self.assertEqual(self.after_holding_five_keys(db0="keys=4", run_id="second"), [])

    def test_a_running_node_may_not(self):
        self.assertEqual(self.after_holding_five_keys(db0="keys=4"), [Kind.OVERWRITTEN])
