import unittest

from chaos.plan import Plan
from chaos.schedule import KINDS, make_schedule


def rounds_of(**plan):
    schedule = make_schedule(Plan(seed=1, rounds=500, **plan))
    return [[fault.kind.name for fault in each.faults] for each in schedule]


def most_in_a_round(rounds, names):
    return max(sum(name in names for name in faults) for faults in rounds)


class Schedules(unittest.TestCase):
    def test_the_seed_decides(self):
        self.assertEqual(make_schedule(Plan(7, 20)), make_schedule(Plan(7, 20)))
        self.assertNotEqual(make_schedule(Plan(7, 20)), make_schedule(Plan(8, 20)))

    def test_fewer_rounds_are_the_same_first_rounds(self):
        self.assertEqual(make_schedule(Plan(7, 5)), make_schedule(Plan(7, 20))[:5])

    def test_every_fault_comes_up(self):
        self.assertEqual(set().union(*rounds_of(durable=True)), set(KINDS))

    def test_one_node_at_a_time_loses_its_memory(self):
        rounds = rounds_of()
        self.assertEqual(most_in_a_round(rounds, {"kill", "wipe", "rolling-restart"}), 1)
        self.assertEqual(most_in_a_round(rounds, {"kill-all"}), 0)

    def test_durable_nodes_die_together_but_one_at_a_time_loses_its_disk(self):
        rounds = rounds_of(durable=True)
        self.assertGreater(most_in_a_round(rounds, {"kill"}), 1)
        self.assertEqual(most_in_a_round(rounds, {"wipe"}), 1)
