#include "commands/key_spec.h"

#include <optional>

#include "base/numbers.h"
#include "base/text.h"

namespace baton {
namespace {

std::optional<int64_t> find_start(const KeySpec& spec, Request request) {
  if (spec.keyword.empty()) return spec.start;
  const int64_t size = std::ssize(request);
  const int64_t direction = spec.start < 0 ? -1 : 1;
  for (int64_t i = spec.start < 0 ? size + spec.start : spec.start; i > 0 && i < size - 1;
       i += direction) {
    if (same_word(request[static_cast<size_t>(i)], spec.keyword)) return i + 1;
  }
  return std::nullopt;
}

}  // namespace

bool visit_keys(const KeySpec& spec, Request request, KeyVisitor visit) {
  const auto start = find_start(spec, request);
  if (!start) return true;
  const int64_t size = std::ssize(request);
  int64_t first = *start;
  int64_t last = first + spec.last;
  if (spec.counted) {
    const auto count = first < size ? parse_int(request[static_cast<size_t>(first)]) : std::nullopt;
    if (!count || *count < 0 || *count >= size) return false;
    last = ++first + ((*count - 1) * spec.step);
  } else if (spec.last < 0) {
    last = (spec.share > 0 ? first + ((size - first) / spec.share) : size) + spec.last;
  }
  if (last >= size) return false;
  for (int64_t i = first; i <= last; i += spec.step) visit(static_cast<size_t>(i), spec.use);
  return true;
}

}  // namespace baton
