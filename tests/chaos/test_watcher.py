"""A cluster that does not recover, or crashes, is reported."""

import unittest
from types import SimpleNamespace
from unittest.mock import Mock, patch

from chaos.cluster import BatonGroup
from chaos.timeline import Timeline
from chaos.violation import Broken, Kind
from chaos.watcher import Watcher

WHOLE = {"group_state": "stable", "group_store_status": "ok", "group_epoch": 2,
         "group_eligible_replicas": 1, "master_failover_state": "no-failover", "role": "slave"}


def node_saying(**fields):
    text = "\r\n".join(f"{name}:{value}" for name, value in (WHOLE | fields).items())
    return Mock(ask=lambda *_: text)


def verdict(*nodes, crash=""):
    """What waiting for these nodes finds, if each answers once more."""
    cluster = SimpleNamespace(nodes=nodes, processes=lambda: [Mock(crash=lambda: crash)])
    cluster.is_whole = lambda *view: BatonGroup.is_whole(cluster, *view)
    watcher = Watcher(cluster, Timeline())

    def after_one_sample(condition):
        for node in nodes:
            watcher.watch(node, Mock(wait=Mock(side_effect=[False, True])))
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
