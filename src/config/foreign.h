#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace baton {

// Directives of Redis or Valkey for which Baton has no setting.
struct ForeignDirective {
  enum class Treatment : uint8_t {
    // Any value is accepted, since the data, and who can reach it, are the same without it.
    kIgnored,
    // Only `actual` is accepted, since the server would not be the one that was asked for.
    kRefused,
  };

  bool is_ignored() const { return treatment == Treatment::kIgnored; }
  bool accepts(std::string_view value) const;
  std::string refusal() const;

  Treatment treatment;
  // Separated by spaces.
  std::string_view names;
  // The value that describes what Baton does, if there is one. CONFIG GET shows no other.
  std::optional<std::string_view> actual;
  std::string_view reason;
};

std::span<const ForeignDirective> foreign_directives();
// In any case. Null if there is none.
const ForeignDirective* find_foreign_directive(std::string_view name);

}  // namespace baton
