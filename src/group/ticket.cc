#include "group/ticket.h"

#include <fmt/core.h>

#include "base/numbers.h"
#include "base/text.h"

namespace baton::group {

// The first field is the format's version.
std::optional<Ticket> Ticket::parse(std::string_view text) {
  const auto fields = split(text, ':');
  if (fields.size() != 6 || fields[0] != "1") return std::nullopt;
  const auto epoch = parse_uint(fields[2]);
  const auto incarnation = parse_uint(fields[5]);
  if (!epoch || !incarnation) return std::nullopt;
  return Ticket{std::string(fields[1]), *epoch, std::string(fields[3]), std::string(fields[4]),
                *incarnation};
}

std::string Ticket::text() const {
  return fmt::format("1:{}:{}:{}:{}:{}", group_id, epoch, source, member, incarnation);
}

}  // namespace baton::group
