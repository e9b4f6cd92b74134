/*
 * The rules of a group, and its handoff, for spin. scripts/check-model runs it.
 *
 * Any step may be put off for ever, which covers freezes, partitions, lost messages and a store
 * that is down. A swap and the news of it are separate steps, so every outcome is unknown for a time.
 *
 * Time appears only as order: a primary stops counting on a promise no later than the replica
 * stops keeping it. A change of roster is one step, because during a real one the primary obeys
 * both rosters. Durability is `required`, and a restart loses all data.
 *
 * NODES     3 or 4
 * W         group-sync-replicas, at least 1
 * EPOCHS, WRITES, RESTARTS    how many of each there may be; the promise needs RESTARTS <= W
 * WITHOUT_LEASE, WITHOUT_QUORUM, WITHOUT_RESTART_RULE, WITHOUT_FENCE    each takes a rule out
 */

/* Sets of nodes, and of writes, are bit masks. */
#define ONE(n)       (1 << (n))
#define ALL          (ONE(NODES) - 1)
#define HAS(set, n)  (((set) >> (n)) & 1)
#define SIZE(set)    (HAS(set, 0) + HAS(set, 1) + HAS(set, 2) + HAS(set, 3))
#define MIN(a, b)    ((a) < (b) -> (a) : (b))
#define NOBODY       7

/* The record. While electing, `primary` and `eligible` are those of the last term. */
byte epoch = 1;
bool electing;
byte primary = 0;
bool primary_restarted;
byte eligible = ALL & ~ONE(0);
#define STAGE  (2 * epoch + 1 - electing)
/* Rosters and restarts matter only to a later change of primary. */
#define IS_LAST_TERM  (epoch == EPOCHS && !electing)

/* A handoff's swap that is on its way to the store. */
byte offered_to = NOBODY;
byte offered_roster;
bool offer_is_stale;    /* it names a run of the target that has ended */

typedef Node {
  byte stage = 3;       /* the STAGE of the record as it last saw it */
  byte data;
  byte data_epoch = 1;
  bool intact = true;

  bool leads;
  bool stepped_down;
  byte roster;
  byte backers;         /* whose promises to join no failover have not run out */
  byte holders;         /* who has acknowledged all of its data */
};
Node node[4];

byte writes;
byte restarts;
byte acknowledged;

#define Q(set)       MIN(W, SIZE(set))
#define RANK(n)      (8 * node[n].data_epoch + SIZE(node[n].data))
#define IS_CURRENT(n)  (node[n].stage == STAGE)

#ifdef WITHOUT_LEASE
#define HAS_LEASE(n) true
#else
#define HAS_LEASE(n) (SIZE(node[n].backers & node[n].roster) >= Q(node[n].roster))
#endif
#define SERVES(n)    (node[n].leads && !node[n].stepped_down && HAS_LEASE(n))
#define IS_HELD(n)   (SIZE(node[n].holders & node[n].roster) >= W)

#define EACH(test)   (test(0) | test(1) << 1 | test(2) << 2 | test(3) << 3)
#define IS_FROZEN(n) (n < NODES && electing && IS_CURRENT(n))
#define IS_INTACT(n) node[n].intact
#define IS_AHEAD(n)  (RANK(n) > RANK(me))
#define IS_LEVEL(n)  (RANK(n) == RANK(me))
#define WITNESSES    EACH(IS_FROZEN)
#define BOUND        (node[0].backers | node[1].backers | node[2].backers | node[3].backers)

#ifdef WITHOUT_RESTART_RULE
#define VOUCHERS     (WITNESSES & eligible & ~BOUND)
#else
#define VOUCHERS     (WITNESSES & eligible & ~BOUND & EACH(IS_INTACT))
#endif
#ifdef WITHOUT_QUORUM
#define HAS_QUORUM   (VOUCHERS != 0)
#else
#define HAS_QUORUM   (SIZE(VOUCHERS) + Q(eligible) > SIZE(eligible))
#endif
#define PRIMARY_VOUCHES   (HAS(WITNESSES, primary) && !primary_restarted)
#define POSSIBLE_HOLDERS  (SIZE(eligible) < W -> ALL : eligible | ONE(primary))
#define IS_SAFE      (HAS_QUORUM || PRIMARY_VOUCHES || (POSSIBLE_HOLDERS & ~WITNESSES) == 0)

inline check() {
  /* One writer. */
  assert(SIZE(EACH(SERVES)) <= 1);
  /* No lost write. */
  assert(electing || primary_restarted || (acknowledged & ~node[primary].data) == 0)
}

inline end_term() {
  node[me].leads = false;
  node[me].stepped_down = false;
  node[me].roster = 0;
  node[me].backers = 0;
  node[me].holders = 0
}

/* Every swap defeats those that were made from the version before it. */
inline swapped() {
  offered_to = NOBODY;
  offered_roster = 0;
  offer_is_stale = false
}

inline begin_term(winner, members, has_restarted) {
  electing = false;
  primary = winner;
  primary_restarted = has_restarted;
  eligible = members;
  swapped();
  check()
}

inline learn() {
  node[me].stage = STAGE;
  end_term();
  if
  :: !electing && primary == me && !primary_restarted ->
     node[me].leads = true;
     node[me].intact = true;
     node[me].data_epoch = epoch;
     node[me].roster = eligible
  :: else
  fi
}

/* What can pass between this node, as a primary, and one other. */
#define FOLLOWS(r)   (r < NODES && r != me && node[me].leads && node[r].stage == node[me].stage)
#define MAY_SWAP     (node[me].leads && IS_CURRENT(me) && !node[me].stepped_down && !IS_LAST_TERM)
#define CHANGED(r)   (eligible ^ ONE(r))
#define DEALINGS_WITH(r)                                                                          \
  :: d_step { /* A heartbeat is answered. */                                                      \
       FOLLOWS(r) && !HAS(node[me].backers, r) ->                                                 \
       node[me].backers = node[me].backers | ONE(r); check() }                                    \
  :: d_step { /* The promise runs out. */                                                         \
       HAS(node[me].backers, r) -> node[me].backers = node[me].backers & ~ONE(r) }                \
  :: d_step { /* It replicates, and acknowledges. */                                              \
       FOLLOWS(r) ->                                                                              \
       node[r].data = node[me].data; node[r].data_epoch = node[me].data_epoch;                    \
       node[r].intact = true; node[me].holders = node[me].holders | ONE(r) }                      \
  :: d_step { /* It becomes eligible, or ceases to be. */                                         \
       r < NODES && r != me && MAY_SWAP && SIZE(CHANGED(r)) >= MIN(W, SIZE(eligible) + 1) &&      \
       SIZE(node[me].holders & CHANGED(r)) >= Q(CHANGED(r)) ->                                    \
       eligible = CHANGED(r); node[me].roster = eligible; swapped(); check() }                    \
  :: d_step { /* FAILOVER: all is committed and the target has it, so step down and swap. */      \
       MAY_SWAP && IS_HELD(me) && HAS(node[me].holders, r) ->                                     \
       node[me].stepped_down = true; offered_to = r; offer_is_stale = !node[r].intact;            \
       offered_roster = (node[me].holders | ONE(me)) & ~ONE(r) }

proctype member(byte me) {
end:
  do
  :: d_step { !IS_CURRENT(me) -> learn(); check() }
  :: d_step { /* A client's write runs. */
       SERVES(me) && writes < WRITES ->
       node[me].data = node[me].data | ONE(writes); writes++; node[me].holders = 0 }
  :: d_step { /* Replies leave. */
       SERVES(me) && IS_HELD(me) -> acknowledged = acknowledged | node[me].data; check() }
  DEALINGS_WITH(0)
  DEALINGS_WITH(1)
  DEALINGS_WITH(2)
  DEALINGS_WITH(3)
  :: d_step { /* FAILOVER ABORT: a swap of its own makes sure that the first is never applied. */
       node[me].stepped_down && IS_CURRENT(me) ->
#ifndef WITHOUT_FENCE
       swapped();
#endif
       node[me].stepped_down = false; check() }
  :: d_step { /* The second phase of a failover. */
       IS_FROZEN(me) && IS_SAFE && (WITNESSES & EACH(IS_AHEAD)) == 0 ->
       eligible = WITNESSES & EACH(IS_LEVEL) & ~ONE(me); begin_term(me, eligible, false) }
  :: d_step { /* It restarts empty, and reads the record before it says anything. */
       restarts < RESTARTS && !IS_LAST_TERM ->
       restarts++;
       primary_restarted = primary_restarted || primary == me;
       offer_is_stale = offer_is_stale || offered_to == me;
       node[me].data = 0; node[me].data_epoch = 0; node[me].intact = false;
       learn(); check() }
  od
}

active proctype store() {
  atomic {
    node[0].leads = true;
    node[0].roster = eligible;
    run member(0); run member(1); run member(2);
#if NODES == 4
    run member(3)
#endif
  }
end:
  do
  :: d_step { /* The first phase, which any member may begin for any reason. */
       !electing && epoch < EPOCHS -> epoch++; electing = true; swapped() }
  :: d_step { offered_to != NOBODY -> epoch++; begin_term(offered_to, offered_roster, offer_is_stale) }
  od
}
