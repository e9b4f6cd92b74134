#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "support/dice.h"
#include "support/words.h"

// A pattern describes a set of commands, from which one is drawn at random:
//
//   WORD  'a (b)'  ''   literal words; quotes keep spaces and special characters
//   a|b   9% a|b        one of these; "9%" weighs a choice, and the default weight is 1
//   (a b)  [a b]        a group; an optional group
//   {a [b] (c d)}       these items, in any order
//   x...  x+++          x a few times; the same, but now and then hundreds of times
//   #(x)  =(x)          a count and then x that many times; x as many times as the last #
//   <name>  <-3..9>     a term, from terms.cc or the generator's own; an integer in a range
//   @list  @            a key that is meant for lists, and is at times another; any key
//   $1                  that word of the rule's first command
//   '('<score>  m<0..9> what is written without spaces makes one word
//   ^                   Redis 7.0 lacks this, as in ^WITHSCORE, so it is sent only to Baton
//   !                   when the command is mangled, its words keep their places. This is for
//                       commands in which a stray number could block, expire or exhaust memory
namespace baton::test {

// The keys and payloads that commands are drawn over.
struct Stock {
  // What follows the @ in the patterns in use.
  Words key_kinds;
  // Replies to DUMP.
  Words payloads;
};

// A command while it is being drawn.
struct Draft {
  Dice& dice;
  const Stock& stock;
  // What $1 refers to.
  Words first_command;
  // Its members should all be integers, as an intset needs.
  bool numeric = false;
  // Within a repeat of hundreds, where members should seldom recur.
  bool bulk = false;
  bool newer = false;
  bool keeps_places = false;
  size_t last_count = 0;
  Words keys;
};

// A name for a pattern, or for a function that makes one word.
struct Term {
  Term(std::string_view name, std::string_view pattern) : name(name), pattern(pattern) {}
  Term(std::string_view name, std::string (*make)(Draft& draft)) : name(name), make(make) {}

  std::string_view name;
  std::string_view pattern;
  std::string (*make)(Draft& draft) = nullptr;
};

class Pattern {
 public:
  // Throws a Failure if `text` is malformed. Of two terms with one name, the first counts.
  static Pattern parse(std::string_view text, const std::vector<Term>& terms);

  void draw(Draft& draft, Words& out) const;
  void collect_key_kinds(std::set<std::string>& kinds) const;

 private:
  friend class PatternParser;

  enum class Kind : uint8_t {
    kLiteral,
    kRange,
    kFunction,
    kKey,
    kReference,
    kNewer,
    kKeepPlaces,
    kSequence,
    kGlued,
    kChoice,
    kOptional,
    kShuffled,
    kFew,
    kMany,
    kCounted,
    kAsCounted,
  };

  Pattern(Kind kind, std::vector<Pattern> parts = {}) : kind_(kind), parts_(std::move(parts)) {}

  void draw_parts(Draft& draft, Words& out, size_t times = 1) const;
  void draw_glued(Draft& draft, Words& out) const;
  void draw_shuffled(Draft& draft, Words& out) const;
  void draw_many(Draft& draft, Words& out) const;
  const Pattern& choose(Dice& dice) const;

  Kind kind_;
  std::vector<Pattern> parts_;
  std::string text_;
  int64_t low_ = 0;
  int64_t high_ = 0;
  size_t weight_ = 1;
  std::string (*make_)(Draft& draft) = nullptr;
};

// One of the few keys that are meant for `kind`, or for any kind if that is empty.
std::string draw_key(Dice& dice, const Stock& stock, std::string_view kind = "");

}  // namespace baton::test
