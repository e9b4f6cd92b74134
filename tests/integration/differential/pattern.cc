#include "integration/differential/pattern.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/numbers.h"
#include "base/text.h"
#include "support/failure.h"

namespace baton::test {
namespace {

constexpr size_t kKeysOfEachKind = 3;
constexpr size_t kClashPercent = 5;

size_t a_few(Dice& dice) { return 1 + dice.below(dice.percent(85) ? 3 : 12); }

}  // namespace

class PatternParser {
 public:
  PatternParser(std::string_view text, const std::vector<Term>& terms)
      : text_(text), rest_(text), terms_(terms) {}

  Pattern whole() {
    Pattern pattern = choice();
    if (!rest_.empty()) fail("a stray bracket");
    return pattern;
  }

 private:
  using enum Pattern::Kind;

  Pattern choice() {
    Pattern pattern(kChoice);
    do {
      pattern.parts_.push_back(sequence());
    } while (take("|"));
    return pattern;
  }

  Pattern sequence() {
    Pattern pattern(kSequence);
    skip_spaces();
    const size_t digits = rest_.find_first_not_of("0123456789");
    if (digits != std::string_view::npos && rest_[digits] == '%') {
      pattern.weight_ = static_cast<size_t>(number(until("%")));
    }
    for (skip_spaces(); !at_end_of_item(); skip_spaces()) pattern.parts_.push_back(item());
    return pattern;
  }

  Pattern item() {
    Pattern pattern(kGlued);
    while (!at_end_of_item() && !at_repeat()) pattern.parts_.push_back(atom());
    if (pattern.parts_.size() == 1) pattern = Pattern(pattern.parts_[0]);
    if (take("...")) return {kFew, {pattern}};
    if (take("+++")) return {kMany, {pattern}};
    return pattern;
  }

  Pattern atom() {
    if (take("(")) return closed_by(")", choice());
    if (take("[")) return closed_by("]", {kOptional, {choice()}});
    if (take("{")) return closed_by("}", {kShuffled, sequence().parts_});
    if (take("#(")) return closed_by(")", {kCounted, {choice()}});
    if (take("=(")) return closed_by(")", {kAsCounted, {choice()}});
    if (take("<")) return term(until(">"));
    if (take("'")) return with_text(kLiteral, until("'"));
    if (take("@")) return with_text(kKey, bare_word());
    if (take("^")) return kNewer;
    if (take("!")) return kKeepPlaces;
    if (!take("$")) return with_text(kLiteral, bare_word());
    Pattern reference(kReference);
    reference.low_ = number(bare_word());
    return reference;
  }

  Pattern term(std::string_view name) {
    if (const size_t dots = name.find(".."); dots != std::string_view::npos) {
      Pattern range(kRange);
      range.low_ = number(name.substr(0, dots));
      range.high_ = number(name.substr(dots + 2));
      return range;
    }
    const auto found = std::ranges::find(terms_, name, &Term::name);
    if (found == terms_.end()) fail(fmt::format("the unknown term <{}>", name));
    if (found->make == nullptr) return Pattern::parse(found->pattern, terms_);
    Pattern function(kFunction);
    function.make_ = found->make;
    return function;
  }

  static Pattern with_text(Pattern::Kind kind, std::string_view text) {
    Pattern pattern(kind);
    pattern.text_ = text;
    return pattern;
  }

  Pattern closed_by(std::string_view bracket, Pattern inside) {
    if (!take(bracket)) fail(fmt::format("no closing {}", bracket));
    return inside;
  }

  std::string_view bare_word() {
    const std::string_view start = rest_;
    while (!at_end_of_item() && !at_repeat() && !contains("([{<'@^!$", rest_.substr(0, 1))) {
      rest_.remove_prefix(1);
    }
    return start.substr(0, start.size() - rest_.size());
  }

  std::string_view until(std::string_view end) {
    const size_t size = rest_.find(end);
    if (size == std::string_view::npos) fail(fmt::format("no closing {}", end));
    return std::exchange(rest_, rest_.substr(size + end.size())).substr(0, size);
  }

  int64_t number(std::string_view text) const {
    const auto value = parse_int(text);
    if (!value) fail(fmt::format("{} for a number", quote(text)));
    return *value;
  }

  bool take(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }
  void skip_spaces() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }
  bool at_end_of_item() const { return contains(" |)]}", rest_.substr(0, 1)); }
  bool at_repeat() const { return rest_.starts_with("...") || rest_.starts_with("+++"); }

  [[noreturn]] void fail(std::string_view what) const {
    throw Failure(fmt::format("the pattern {} has {}", quote(text_), what));
  }

  std::string_view text_;
  std::string_view rest_;
  const std::vector<Term>& terms_;
};

Pattern Pattern::parse(std::string_view text, const std::vector<Term>& terms) {
  return PatternParser(text, terms).whole();
}

void Pattern::draw(Draft& draft, Words& out) const {
  Dice& dice = draft.dice;
  switch (kind_) {
    case Kind::kLiteral: return out.push_back(text_);
    case Kind::kRange: return append_word(out, dice.between(low_, high_));
    case Kind::kFunction: return out.push_back(make_(draft));
    case Kind::kKey:
      draft.keys.push_back(draw_key(dice, draft.stock, dice.percent(kClashPercent) ? "" : text_));
      return out.push_back(draft.keys.back());
    case Kind::kReference:
      return out.push_back(low_ < std::ssize(draft.first_command) ? draft.first_command[low_] : "");
    case Kind::kNewer: draft.newer = true; return;
    case Kind::kKeepPlaces: draft.keeps_places = true; return;
    case Kind::kSequence: return draw_parts(draft, out);
    case Kind::kGlued: return draw_glued(draft, out);
    case Kind::kChoice: return choose(dice).draw(draft, out);
    case Kind::kOptional: return draw_parts(draft, out, dice.percent(40) ? 1 : 0);
    case Kind::kShuffled: return draw_shuffled(draft, out);
    case Kind::kFew: return draw_parts(draft, out, a_few(dice));
    case Kind::kMany: return draw_many(draft, out);
    case Kind::kCounted:
      draft.last_count = 1 + dice.below(4);
      append_word(out, draft.last_count);
      [[fallthrough]];
    case Kind::kAsCounted: return draw_parts(draft, out, draft.last_count);
  }
}

void Pattern::draw_parts(Draft& draft, Words& out, size_t times) const {
  for (size_t i = 0; i < times; ++i) {
    for (const Pattern& part : parts_) part.draw(draft, out);
  }
}

void Pattern::draw_glued(Draft& draft, Words& out) const {
  Words pieces;
  draw_parts(draft, pieces);
  if (!pieces.empty()) out.push_back(join(pieces, ""));
}

void Pattern::draw_shuffled(Draft& draft, Words& out) const {
  std::vector<Words> groups;
  for (const Pattern& part : parts_) part.draw(draft, groups.emplace_back());
  draft.dice.shuffle(groups);
  for (const Words& group : groups) append_word(out, group);
}

void Pattern::draw_many(Draft& draft, Words& out) const {
  if (!draft.dice.percent(3)) return draw_parts(draft, out, a_few(draft.dice));
  // Each is near a default limit of a compact encoding, or between two.
  constexpr std::array<size_t, 4> kSizes = {40, 120, 250, 505};
  const size_t size = draft.dice.pick(kSizes);
  draft.bulk = true;
  draw_parts(draft, out, size + draft.dice.below(16));
  draft.bulk = false;
}

const Pattern& Pattern::choose(Dice& dice) const {
  size_t total = 0;
  for (const Pattern& part : parts_) total += part.weight_;
  size_t point = dice.below(total);
  const Pattern* part = parts_.data();
  for (; point >= part->weight_; ++part) point -= part->weight_;
  return *part;
}

void Pattern::collect_key_kinds(std::set<std::string>& kinds) const {
  if (kind_ == Kind::kKey && !text_.empty()) kinds.insert(text_);
  for (const Pattern& part : parts_) part.collect_key_kinds(kinds);
}

std::string draw_key(Dice& dice, const Stock& stock, std::string_view kind) {
  if (kind.empty()) kind = dice.pick(stock.key_kinds);
  return fmt::format("{}:{}", kind, dice.below(kKeysOfEachKind));
}

}  // namespace baton::test
