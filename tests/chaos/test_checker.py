"""Made-up histories: each kind of violation is found, and what is merely unlucky is not."""

import unittest

from chaos.checker import check, differences
from chaos.history import Access, Operation, Outcome, Verb
from chaos.violation import Kind

OK, REFUSED, UNKNOWN = Outcome.OK, Outcome.REFUSED, Outcome.UNKNOWN


def during(span, *accesses, outcome=OK, **more):
    """`span` is a start and an end, or a start for an operation that takes half a second."""
    start, end = span if isinstance(span, tuple) else (span, span + 0.5)
    return Operation(list(accesses), start=start, end=end, outcome=outcome, **more)


def append(value, size=0, key="a"):
    return Access(Verb.APPEND, key, value, size)


def read(items, key="a"):
    return Access(Verb.READ, key, size=len(items), items=tuple(items))


def increment(size=0):
    return Access(Verb.INCREMENT, "n", size=size)


def count(size):
    return Access(Verb.COUNT, "n", size=size)


class CheckerTest(unittest.TestCase):
    def expect(self, kinds, history, *final):
        found = check(history, during(100, *final) if final else None)
        self.assertEqual({violation.kind for violation in found}, set(kinds), found)


class Lists(CheckerTest):
    def test_a_plain_history_passes(self):
        self.expect([], [during(1, append("x", 1)), during(2, read("x")),
                         during(3, append("y", 2))], read("xy"))

    def test_concurrent_operations_take_effect_in_any_order(self):
        self.expect([], [during((1, 5), append("x", 2)), during((2, 3), append("y", 1)),
                         during((2.5, 6), read(""))], read("yx"))

    def test_an_unanswered_write_may_be_missing_or_come_late(self):
        history = [during(1, append("x"), outcome=UNKNOWN), during(2, append("y", 1))]
        self.expect([], history, read("y"))
        self.expect([], history, read("yx"))

    def test_a_refused_write_is_missing(self):
        self.expect([], [during(1, append("x"), outcome=REFUSED)], read(""))

    def test_an_acknowledged_write_is_lost(self):
        self.expect([Kind.LOST], [during(1, append("x", 1)), during(2, append("y", 2))], read("x"))

    def test_an_unanswered_write_is_read_and_then_lost(self):
        self.expect([Kind.LOST], [during(1, append("x"), outcome=UNKNOWN), during(2, read("x"))],
                    read(""))

    def test_a_write_is_doubled(self):
        self.expect([Kind.DOUBLED], [during(1, append("x", 1))], read("xx"))

    def test_a_write_is_doubled_for_a_while(self):
        self.expect([Kind.DOUBLED], [during(1, append("x", 1)), during(2, read("xx"))], read("x"))

    def test_a_refused_write_is_applied(self):
        self.expect([Kind.REFUSED_BUT_APPLIED], [during(1, append("x"), outcome=REFUSED)],
                    read("x"))

    def test_a_value_comes_from_nowhere(self):
        self.expect([Kind.INVENTED], [during(1, append("x", 1))], read("xz"))

    def test_writes_end_up_in_other_places_than_they_were_told(self):
        self.expect([Kind.REORDERED], [during(1, append("x", 1)), during(1, append("y", 2))],
                    read("yx"))

    def test_a_read_shows_another_order(self):
        self.expect([Kind.REORDERED], [during(1, append("x", 1)), during(1, append("y", 2)),
                                       during(2, read("yx"))], read("xy"))

    def test_a_write_lands_ahead_of_one_that_was_complete(self):
        self.expect([Kind.REORDERED], [during(1, append("x", 2)), during(2, append("y", 1))])

    def test_an_unanswered_write_lands_ahead_of_one_that_was_complete(self):
        self.expect([Kind.REORDERED], [during(1, append("x", 2)),
                                       during(2, append("y"), outcome=UNKNOWN)], read("yx"))

    def test_a_pipeline_keeps_its_order(self):
        history = [during(1, append("x"), outcome=UNKNOWN),
                   during(1, append("y"), outcome=UNKNOWN, behind="x")]
        self.expect([], history, read("xy"))
        self.expect([Kind.REORDERED], history, read("yx"))

    def test_a_read_misses_an_acknowledged_write(self):
        self.expect([Kind.STALE], [during(1, append("x", 1)), during(2, read(""))], read("x"))

    def test_a_read_misses_what_another_has_read(self):
        self.expect([Kind.STALE], [during((1, 9), append("x", 1)), during(2, read("x")),
                                   during(3, read(""))], read("x"))


class Counters(CheckerTest):
    def test_an_unanswered_increment_counts_or_not(self):
        history = [during(1, increment(1)), during(2, increment(), outcome=UNKNOWN),
                   during(3, count(1))]
        self.expect([], history, count(1))
        self.expect([], history, count(2))

    def test_the_last_increment_is_lost(self):
        self.expect([Kind.LOST], [during(1, increment(1)), during(2, increment(2))], count(1))

    def test_two_increments_get_one_number(self):
        self.expect([Kind.LOST], [during(1, increment(1)), during(1, increment(1))], count(1))

    def test_an_increment_is_doubled(self):
        self.expect([Kind.DOUBLED], [during(1, increment(1))], count(2))

    def test_a_later_unanswered_increment_does_not_hide_a_doubled_one(self):
        self.expect([Kind.DOUBLED], [during(1, increment(2)),
                                     during(2, increment(), outcome=UNKNOWN)], count(2))

    def test_a_refused_increment_counts(self):
        self.expect([Kind.DOUBLED], [during(1, increment(), outcome=REFUSED)], count(1))

    def test_a_count_is_stale(self):
        self.expect([Kind.STALE], [during(1, increment(1)), during(2, count(0))], count(1))


class Transactions(CheckerTest):
    unanswered = during(1, append("x"), append("x", key="b"), outcome=UNKNOWN)

    def test_all_or_nothing_passes(self):
        self.expect([], [self.unanswered], read("x"), read("x", key="b"))
        self.expect([], [self.unanswered], read(""), read("", key="b"))

    def test_half_is_applied(self):
        self.expect([Kind.TORN], [self.unanswered], read(""), read("x", key="b"))

    def test_half_is_seen(self):
        self.expect([Kind.TORN], [self.unanswered, during(2, read("x"), read("", key="b"))],
                    read("x"), read("x", key="b"))


class Primaries(CheckerTest):
    @staticmethod
    def served(span, term):
        return during(span, read(""), read("", key="b"), term=term)

    def test_one_after_the_other_passes(self):
        self.expect([], [self.served(1, "old"), self.served(2, "new"), self.served(3, "newer")])

    def test_a_late_reply_of_the_old_one_passes(self):
        self.expect([], [self.served(1, "old"), self.served((2, 9), "old"), self.served(3, "new")])

    def test_the_old_one_serves_after_the_new_one(self):
        self.expect([Kind.TWO_PRIMARIES],
                    [self.served(1, "old"), self.served(2, "new"), self.served(3, "old")])


class Replicas(unittest.TestCase):
    def test_equal_digests_pass(self):
        self.assertEqual(differences({"n1": "aa", "n2": "aa"}), "")

    def test_the_odd_one_is_named(self):
        self.assertEqual(differences({"n1": "aa", "n2": "bb", "n3": "aa"}), "n1 n3: aa; n2: bb")
