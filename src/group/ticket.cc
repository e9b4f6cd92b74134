#include "group/ticket.h"

#include <fmt/core.h>

#include "base/numbers.h"
#include "base/text.h"

namespace baton::group {

// The first field is the format's version.
std::optional<Ticket> Ticket::parse(std::string_view text) {
  const auto fields = split(text, ':');
  if (fields.size() != 7 || fields[0] != "1") return std::nullopt;
  const auto epoch = parse_uint(fields[2]);
  const auto source_incarnation = parse_uint(fields[4]);
  const auto incarnation = parse_uint(fields[6]);
  if (!epoch || !source_incarnation || !incarnation) return std::nullopt;
  return Ticket{.group_id = std::string(fields[1]),
                .epoch = *epoch,
                .source = std::string(fields[3]),
                .source_incarnation = *source_incarnation,
                .member = std::string(fields[5]),
                .incarnation = *incarnation};
}

std::string Ticket::text() const {
  return fmt::format("1:{}:{}:{}:{}:{}:{}", group_id, epoch, source, source_incarnation, member,
                     incarnation);
}

}  // namespace baton::group
