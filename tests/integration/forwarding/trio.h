#pragma once

#include <array>

#include "support/test.h"

namespace baton::test {

// Three nodes, the first of them the primary of the others.
struct Trio {
  // A loaded machine must not pass for a stalled primary.
  Trio() : Trio(Words{"replica-client-policy forward", "replica-forward-timeout 60000"}) {}
  explicit Trio(const Words& directives) : a(directives), b(directives), c(directives) {
    replicate(b, a);
    replicate(c, a);
  }

  // Moves the role on to the next node in the ring, and has the third follow that directly.
  void rotate() {
    const std::array nodes = {&a, &b, &c};
    Server& from = *nodes[primary];
    primary = (primary + 1) % 3;
    hand_over(from, *nodes[primary]);
    replicate(*nodes[(primary + 1) % 3], *nodes[primary]);
  }

  Server a;
  Server b;
  Server c;
  size_t primary = 0;
};

}  // namespace baton::test
