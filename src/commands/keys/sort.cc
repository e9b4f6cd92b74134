#include "commands/keys/sort.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <vector>

#include "commands/batches.h"
#include "commands/lists/elements.h"
#include "store/types/hash.h"
#include "store/types/set.h"
#include "store/types/sorted_set.h"

namespace baton {
namespace {

// The argument of BY or GET, which leads from an element to a value. In "user:*" the element takes
// the place of the star, and the result names a string; in "user:*->age" it names a hash.
class Reference {
 public:
  explicit Reference(std::string_view pattern) : pattern_(pattern), star_(pattern.find('*')) {
    const size_t arrow = pattern.find("->", star_);
    if (arrow == std::string_view::npos || arrow + 2 == pattern.size()) return;
    field_ = pattern.substr(arrow + 2);
    pattern_ = pattern.substr(0, arrow);
  }

  bool has_star() const { return star_ != std::string_view::npos; }

  // Nothing if there is no such value, or a key of another type.
  std::optional<std::string> follow(Call& call, std::string_view element) const {
    if (pattern_ == "#") return std::string(element);
    if (!has_star()) return std::nullopt;
    const std::string key = std::string(pattern_).replace(star_, 1, element);
    if (field_.empty()) {
      const auto string = call.db.find<String>(key);
      return string ? std::optional<std::string>(string.view()) : std::nullopt;
    }
    const auto hash = call.db.find<Hash>(key);
    const auto found = hash ? hash->find(field_, call.keyspace.expiry_time()) : std::nullopt;
    return found ? std::optional<std::string>(found->text.view()) : std::nullopt;
  }

 private:
  std::string_view pattern_;
  size_t star_;
  std::string_view field_;
};

struct Options {
  // The part of `size` ordered elements that LIMIT selects.
  Ranks window(size_t size) const {
    const size_t begin = std::min<size_t>(std::max<int64_t>(offset, 0), size);
    return {.begin = begin, .end = count < 0 ? size : std::min<size_t>(begin + count, size)};
  }

  std::optional<Reference> by;
  std::vector<Reference> gets;
  std::optional<std::string_view> destination;
  int64_t offset = 0;
  int64_t count = -1;
  bool descending = false;
  bool alpha = false;
  // A BY without a star asks for the elements in the order they have.
  bool unsorted = false;
};

Options take_options(Args& args, bool may_store) {
  Options options;
  while (args.more()) {
    if (args.take("ASC")) {
      options.descending = false;
    } else if (args.take("DESC")) {
      options.descending = true;
    } else if (args.take("ALPHA")) {
      options.alpha = true;
    } else if (args.take("LIMIT", 2)) {
      options.offset = args.integer();
      options.count = args.integer();
    } else if (may_store && args.take("STORE", 1)) {
      options.destination = args.next();
    } else if (args.take("BY", 1)) {
      if (!options.by.emplace(args.next()).has_star()) options.unsorted = true;
    } else if (args.take("GET", 1)) {
      options.gets.emplace_back(args.next());
    } else {
      args.fail(errors::kSyntax);
    }
  }
  return options;
}

bool is_sortable(ValueType type) {
  return type == ValueType::kList || type == ValueType::kSet || type == ValueType::kSortedSet;
}

using Elements = std::vector<std::string>;

// Part of a collection in the order it has, or in the reverse. A set has no reverse.
Elements read_elements(const Value& source, Ranks window, bool reversed) {
  Elements elements;
  if (window.empty()) return elements;
  elements.reserve(window.size());
  if (source.type() == ValueType::kList) {
    const ListEnd from = reversed ? ListEnd::kBack : ListEnd::kFront;
    static_cast<const List&>(source).walk(from, window.begin, [&](const List::Element& element) {
      elements.emplace_back(element.text().view());
      return elements.size() < window.size();
    });
  } else if (source.type() == ValueType::kSet) {
    size_t index = 0;
    static_cast<const Set&>(source).for_each([&](std::string_view member) {
      if (index >= window.begin && index < window.end) elements.emplace_back(member);
      ++index;
    });
  } else {
    const Ranks mirrored{.begin = source.size() - window.end, .end = source.size() - window.begin};
    static_cast<const SortedSet&>(source).for_each_member(
        reversed ? mirrored : window, reversed ? Order::kDescending : Order::kAscending,
        [&](std::string_view member) { elements.emplace_back(member); });
  }
  return elements;
}

// Redis is more lenient here than with other numbers: it takes whatever strtod reads to the end of
// a C string, so even the empty one.
std::optional<double> parse_score(const std::string& text) {
  if (const auto integer = parse_int(text)) return static_cast<double>(*integer);
  char* end = nullptr;
  errno = 0;
  const double score = std::strtod(text.c_str(), &end);
  if (*end != '\0' || errno == ERANGE || std::isnan(score)) return std::nullopt;
  return score;
}

// What an element is ordered by: first the score, and then the text.
struct Weight {
  double score;
  std::string_view text;
  size_t index;
};

// `texts` keeps what the weights view. Nothing if one that should be a number is not.
std::optional<std::vector<Weight>> weigh(Call& call, const Elements& elements,
                                         const Options& options, Elements& texts) {
  std::vector<Weight> weights;
  weights.reserve(elements.size());
  if (options.by && options.alpha) texts.reserve(elements.size());
  for (const std::string& element : elements) {
    Weight& weight = weights.emplace_back(Weight{.text = element, .index = weights.size()});
    auto found = options.by ? options.by->follow(call, element) : std::nullopt;
    if (options.alpha && options.by) {
      // A missing value comes before any other, even an empty one.
      weight.score = found ? 1 : 0;
      weight.text = texts.emplace_back(std::move(found).value_or(""));
    } else if (!options.alpha && (found || !options.by)) {
      const auto score = parse_score(found ? *found : element);
      if (!score) return std::nullopt;
      weight.score = *score;
    }
  }
  return weights;
}

// Gives the elements that LIMIT selects, and takes the trouble to order only those. Equal ones keep
// the order they had.
std::optional<Elements> sort_elements(Call& call, Elements elements, const Options& options) {
  Elements texts;
  auto weights = weigh(call, elements, options, texts);
  if (!weights) return std::nullopt;
  const auto before = [&](const Weight& a, const Weight& b) {
    if (a.score != b.score) return (a.score < b.score) != options.descending;
    const int order = a.text.compare(b.text);
    return order == 0 ? a.index < b.index : (order < 0) != options.descending;
  };
  const Ranks window = options.window(elements.size());
  const auto first = weights->begin() + static_cast<ptrdiff_t>(window.begin);
  const auto last = weights->begin() + static_cast<ptrdiff_t>(window.end);
  std::nth_element(weights->begin(), last, weights->end(), before);
  if (window.begin > 0) std::nth_element(weights->begin(), first, last, before);
  std::sort(first, last, before);

  Elements sorted;
  sorted.reserve(window.size());
  for (auto at = first; at != last; ++at) sorted.push_back(std::move(elements[at->index]));
  return sorted;
}

std::optional<Elements> arrange(Call& call, const Value& source, Options options) {
  // A set's order is not the same on a replica, so it must not reach a stored list.
  if (options.unsorted && options.destination && source.type() == ValueType::kSet) {
    options.unsorted = false;
    options.alpha = true;
    options.by.reset();
  }
  const size_t size = source.size();
  if (options.unsorted) return read_elements(source, options.window(size), options.descending);
  return sort_elements(call, read_elements(source, {.begin = 0, .end = size}, false), options);
}

void reply_with_results(Call& call, const Elements& elements, const Options& options) {
  if (options.gets.empty()) return call.reply.bulks(elements);
  call.reply.array(elements.size() * options.gets.size());
  for (const std::string& element : elements) {
    for (const Reference& get : options.gets) {
      const auto value = get.follow(call, element);
      value ? call.reply.bulk(*value) : call.reply.null();
    }
  }
}

void store_results(Call& call, Elements elements, const Options& options) {
  if (!options.gets.empty()) {
    for (const std::string& element : std::exchange(elements, {})) {
      for (const Reference& get : options.gets) {
        elements.push_back(get.follow(call, element).value_or(""));
      }
    }
  }
  auto list = std::make_unique<List>();
  for (const std::string_view element : elements) {
    if (element.size() > List::kLongestElement) return call.reply.error(kElementTooLong);
    list->push(ListEnd::kBack, element, call.settings());
  }
  call.db.store(*options.destination, std::move(list), list_event("sortstore"));
  call.reply.integer(elements.size());
  // Only here may different elements tie, and another server may put those in another order.
  if (options.alpha && options.by && !options.unsorted && !elements.empty()) {
    call.log.replace_with("DEL", *options.destination);
    EffectBatches pushes(call.log, {"RPUSH", *options.destination});
    for (const std::string_view element : elements) pushes.add({element});
  }
}

template <bool kMayStore>
void sort(Call& call) {
  const auto key = call.args.next();
  const Options options = take_options(call.args, kMayStore);
  if (call.bad_args()) return;
  const Entry* entry = call.db.find(key);
  if (entry != nullptr && !is_sortable(entry->type())) return call.reply.error(errors::kWrongType);
  auto elements = entry == nullptr ? Elements() : arrange(call, *entry->value(), options);
  if (!elements) return call.reply.error("ERR One or more scores can't be converted into double");
  if (!options.destination) return reply_with_results(call, *elements, options);
  store_results(call, std::move(*elements), options);
}

// The keys that BY and GET read depend on the data, so they cannot be named.
template <bool kMayStore>
void find_sort_keys(Request request, KeyVisitor visit) {
  visit(1, kReads);
  size_t destination = 0;
  for (Args args(request, 2); kMayStore && args.more(); args.next()) {
    if (args.take("STORE", 1)) {
      destination = args.position();
    } else if (!args.take("BY", 1) && !args.take("GET", 1) && args.take("LIMIT", 2)) {
      args.next();
    }
  }
  if (destination != 0) visit(destination, kOverwrites);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"sort", sort<true>, -2, kGrows, {{key_at(1, kReads), {.use = kReads}, {.use = kOverwrites}}},
     "key [BY by-pattern:pattern] [LIMIT offset:int count:int] [GET get-pattern:pattern]... "
     "[ASC|DESC] [ALPHA] [STORE destination:key]",
     "Orders the elements of a list, set or sorted set, and returns or stores them.",
     find_sort_keys<true>},
    {"sort_ro", sort<false>, -2, kReadOnly, {{key_at(1, kReads), {.use = kReads}}},
     "key [BY by-pattern:pattern] [LIMIT offset:int count:int] [GET get-pattern:pattern]... "
     "[ASC|DESC] [ALPHA]",
     "As SORT without STORE, so that a replica can run it.", find_sort_keys<false>},
});
// clang-format on

}  // namespace

std::optional<size_t> find_option_that_reads_any_key(const CommandSpec& command, Request request) {
  if (command.handler != sort<true> && command.handler != sort<false>) return std::nullopt;
  for (Args args(request, 2); args.more(); args.next()) {
    const size_t option = args.position();
    if (args.take("GET", 1) || args.take("BY", 1)) {
      if (Reference(args.peek()).has_star()) return option;
    } else if (!args.take("STORE", 1) && args.take("LIMIT", 2)) {
      args.next();
    }
  }
  return std::nullopt;
}

Family sort_commands() {
  return {"generic", category::kList | category::kSet | category::kSortedSet | kDangerous,
          kCommands};
}

}  // namespace baton
