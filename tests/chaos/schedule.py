"""Turns a seed into rounds of faults that stay within what a group promises to survive."""

from dataclasses import dataclass
from enum import Flag, auto
from random import Random

from chaos import faults
from chaos.plan import Plan


class Trait(Flag):
    NONE = 0
    # A node forgets what is not on its disk; or that too.
    RESTARTS = auto()
    ERASES = auto()
    # The victim cannot serve. Alone, this fault must not keep the others from serving.
    DISABLES = auto()
    # Alone, this fault must not keep the group from serving.
    HARMLESS = auto()
    NEEDS_GROUP = auto()
    NEEDS_DURABILITY = auto()


@dataclass(frozen=True)
class FaultKind:
    name: str
    inject: faults.Injector
    weight: int
    traits: Trait = Trait.NONE
    # Seconds. Lengths near the failover timeout make a fault end in the middle of a failover.
    lengths: tuple[float, ...] = (0.2, 1.5, 2.8, 3.1, 3.4, 4.5, 6.0)


KINDS = {kind.name: kind for kind in [
    FaultKind("kill", faults.kill, 5, Trait.RESTARTS | Trait.DISABLES),
    FaultKind("wipe", faults.wipe, 2, Trait.ERASES | Trait.DISABLES),
    FaultKind("kill-all", faults.kill_all, 2, Trait.RESTARTS | Trait.NEEDS_DURABILITY),
    FaultKind("freeze", faults.freeze, 4, Trait.DISABLES),
    FaultKind("isolate", faults.isolate, 3, Trait.DISABLES),
    FaultKind("partition", faults.partition, 4),
    FaultKind("one-way", faults.one_way, 4),
    FaultKind("packet-loss", faults.packet_loss, 3),
    FaultKind("full-disk", faults.full_disk, 2, lengths=(2.0, 5.0, 8.0)),
    FaultKind("store-loss", faults.store_loss, 3, Trait.NEEDS_GROUP | Trait.HARMLESS),
    FaultKind("failover", faults.failover, 4, Trait.NEEDS_GROUP, lengths=(0.0,)),
    FaultKind("abort", faults.abort, 3, Trait.NEEDS_GROUP, lengths=(0.0, 0.5, 2.0, 4.0)),
    FaultKind("rolling-restart", faults.rolling_restart, 1, Trait.RESTARTS, lengths=(0.0,)),
]}

_LONGER_THAN_A_FAILOVER = 4.0


@dataclass(frozen=True)
class Fault:
    kind: FaultKind
    # Seconds into the round, and how long it stays.
    start: float
    length: float
    # 0 is the node that is primary by then, and the rest count on from it.
    victim: int
    # For its further choices.
    seed: int
    # It stays on until writes are acknowledged in spite of it.
    until_served: bool = False


@dataclass(frozen=True)
class Round:
    """Its faults may overlap. Between rounds, the cluster must recover."""

    faults: list[Fault]
    # The clients of the node that is primary at first only read. A write that cannot commit holds
    # up the reads behind it, and would hide a deposed primary that is willing to answer them.
    quiet_primary: bool = False


def make_schedule(plan: Plan) -> list[Round]:
    if plan.must_find:
        return [Round([Fault(KINDS["isolate"], 1.0, 0.0, 0, plan.seed, until_served=True)])]
    dice = Random(plan.seed)
    # Chance alone too seldom sets the scenes in which the lease and the quorum matter.
    makers = [_mixture] if plan.only else [_mixture] * 6 + [_deposed_primary, _last_copy]
    return [dice.choice(makers)(plan, dice) for _ in range(plan.rounds)]


def usable_kinds(plan: Plan) -> list[FaultKind]:
    return [kind for kind in KINDS.values()
            if (not plan.only or kind.name in plan.only)
            and not (plan.sentinel and Trait.NEEDS_GROUP in kind.traits)
            and (plan.durable or Trait.NEEDS_DURABILITY not in kind.traits)]


def _deposed_primary(plan: Plan, dice: Random) -> Round:
    """Only its lease keeps it from answering reads once another has taken over."""
    kind = KINDS[dice.choice(["isolate", "isolate", "freeze"])]
    return Round([Fault(kind, 0.3, 0.0, 0, dice.getrandbits(32), until_served=True)],
                 quiet_primary=True)


def _last_copy(plan: Plan, dice: Random) -> Round:
    """One replica has the latest writes, and goes with the primary. The others must wait."""
    holder, *laggards = dice.sample(range(1, plan.nodes), plan.nodes - 1)
    fate, length = dice.choice([("isolate", 7.0), ("freeze", 7.0), ("kill", 0.2), ("wipe", 0.2)])
    script = [*(("isolate", 0.3, 1.5, laggard) for laggard in laggards),
              ("isolate", 1.2, 7.0, 0),
              (fate, 1.4, length, holder)]
    return Round([Fault(KINDS[name], start, length, victim, dice.getrandbits(32))
                  for name, start, length, victim in script])


def _mixture(plan: Plan, dice: Random) -> Round:
    forgetful = Trait.ERASES if plan.durable else Trait.ERASES | Trait.RESTARTS
    kinds = usable_kinds(plan)
    size = dice.choice([1, 2, 3, 3, 4, 5])
    start = 0.3
    chosen: list[Fault] = []
    while kinds and len(chosen) < size:
        [kind] = dice.choices(kinds, [kind.weight for kind in kinds])
        # A write has two copies, so only one node may lose its memory before all have recovered.
        if kind.traits & forgetful:
            kinds = [other for other in kinds if not other.traits & forgetful]
        length = dice.choice(kind.lengths)
        until_served = (size == 1 and length > _LONGER_THAN_A_FAILOVER
                        and bool(kind.traits & (Trait.DISABLES | Trait.HARMLESS)))
        victim = 0 if dice.random() < 0.6 else dice.randrange(1, plan.nodes)
        chosen.append(Fault(kind, start, length, victim, dice.getrandbits(32), until_served))
        start += dice.choice([0.0, 0.02, 0.5, 1.5, 3.1]) * dice.uniform(0.9, 1.1)
    return Round(chosen, quiet_primary=dice.random() < 0.3 and not chosen[0].until_served)
