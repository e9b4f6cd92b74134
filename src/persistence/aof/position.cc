#include "persistence/aof/position.h"

#include <fmt/core.h>

#include <utility>

#include "base/numbers.h"
#include "base/text.h"

namespace baton::aof {
namespace {

constexpr std::string_view kAnchor = "#BATON-POS:";
constexpr std::string_view kVersion = "1";
constexpr std::string_view kMulti = "*1\r\n$5\r\nMULTI\r\n";
constexpr std::string_view kRedisSelect = "*2\r\n$6\r\nSELECT\r\n";
constexpr std::string_view kOwnSelect = "*2\r\n$6\r\nselect\r\n";

std::optional<rdb::StreamPosition> parse_anchor(std::string_view text) {
  constexpr size_t kIdLength = 40;
  const auto fields = split(trim(text), ':');
  if (fields.size() != 4 || fields[0] != kVersion) return std::nullopt;
  const int64_t offset = parse_int(fields[2]).value_or(-1);
  const auto db = parse_uint(fields[3]);
  const bool has_id = fields[1].size() == kIdLength && is_one_word(fields[1]);
  if (!has_id || offset < 0 || offset > INT64_MAX / 2 || !db) return std::nullopt;
  return rdb::StreamPosition{.id = std::string(fields[1]), .offset = offset, .db = *db};
}

}  // namespace

void write_anchor(std::string& out, const std::optional<rdb::StreamPosition>& position, size_t db) {
  const std::string place =
      position ? fmt::format("{}:{}:{}", position->id, position->offset, position->db) : "unknown";
  const NumberText number(db);
  out += fmt::format("{}{}:{}\r\n{}${}\r\n{}\r\n", kAnchor, kVersion, place, kOwnSelect,
                     number.view().size(), number.view());
}

void write_commands(std::string& out, std::string_view resp) {
  const size_t skipped = same_word(resp.substr(0, kMulti.size()), kMulti) ? kMulti.size() : 0;
  out += resp;
  if (!resp.substr(skipped).starts_with(kRedisSelect)) return;
  out.replace(out.size() - resp.size() + skipped, kOwnSelect.size(), kOwnSelect);
}

bool is_transient(std::string_view name) {
  return same_word(name, "PING") || same_word(name, "REPLCONF") || same_word(name, "PUBLISH") ||
         same_word(name, "SPUBLISH");
}

std::string_view first_name(std::string_view resp) {
  if (!resp.starts_with('*')) return {};
  for (int header = 0; header < 2; ++header) {
    const size_t end = resp.find('\n');
    if (end == std::string_view::npos) return {};
    resp.remove_prefix(end + 1);
  }
  return resp.substr(0, resp.find('\r'));
}

void PositionTracker::on_annotation(std::string_view line) {
  if (!line.starts_with(kAnchor)) return;
  if (unit_.commands == 0) {
    position_ = parse_anchor(line.substr(kAnchor.size()));
  } else {
    unit_.foreign = true;
  }
  anchored_ = follows_anchor_ = true;
}

void PositionTracker::on_command(Request request, size_t wire_size, bool ends_unit) {
  const bool selects = request.size() == 2 && same_word(request[0], "SELECT");
  const bool counts = !std::exchange(follows_anchor_, false) || !selects;
  unit_.foreign |= !anchored_ || (unit_.commands < 2 && request[0] == "SELECT");
  ++unit_.commands;
  if (counts) unit_.bytes += static_cast<int64_t>(wire_size);
  if (selects) unit_.db = parse_uint(request[1]);
  if (!ends_unit) return;

  const Unit unit = std::exchange(unit_, {});
  if (unit.foreign) position_.reset();
  if (!position_) return;
  position_->offset += unit.bytes;
  position_->db = unit.db.value_or(position_->db);
}

}  // namespace baton::aof
