#pragma once

#include <initializer_list>
#include <limits>
#include <vector>

#include "config/setting.h"
#include "config/settings.h"

// The types that rows of the setting table choose from.
namespace baton::setting_type {

enum class Notation : uint8_t { kDecimal, kOctal, kBytes };

// How a member of any integer, bool or enum type is reached.
struct Integer {
  Integer(std::function<int64_t(const Settings&)> get, std::function<void(Settings&, int64_t)> set)
      : get(std::move(get)), set(std::move(set)) {}
  template <class T, class Part>
  Integer(T Part::*member)
      : get([member](const Settings& in) { return static_cast<int64_t>(in.*member); }),
        set([member](Settings& in, int64_t value) { in.*member = static_cast<T>(value); }) {}

  std::function<int64_t(const Settings&)> get;
  std::function<void(Settings&, int64_t)> set;
};

Setting::Type number(const Integer& member, int64_t min, int64_t max = INT32_MAX,
                     Notation notation = Notation::kDecimal);
inline Setting::Type bytes(const Integer& member, int64_t min, int64_t max = INT64_MAX) {
  return number(member, min, max, Notation::kBytes);
}
// The names are in the order of the enum's values.
Setting::Type choice(const Integer& member, std::vector<std::string> names);
Setting::Type yes_no(bool Settings::*member);

using TextCheck = Result<> (*)(const std::string& text);
Setting::Type text(std::string Settings::*member, TextCheck check = nullptr);
Result<> is_file_name(const std::string& text);
Result<> is_path(const std::string& text);
Result<> is_host_name(const std::string& text);
Result<> is_label(const std::string& text);
Result<> is_store_location(const std::string& text);

Setting::Type addresses();
Setting::Type primary_address();
Setting::Type save_points();
Setting::Type output_limits();
Setting::Type event_classes();
Setting::Type client_policy();
Setting::Type clients_memory();
Setting::Type percentiles();
Setting::Type shutdown_options(ShutdownOptions Settings::*member);

}  // namespace baton::setting_type
