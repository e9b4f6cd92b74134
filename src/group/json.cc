#include "group/json.h"

namespace baton::group {

Result<Json> parse_json_object(std::string_view text) {
  constexpr int kDeepest = 16;
  const auto keep = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    return depth < kDeepest;
  };
  Json json = Json::parse(text, keep, false);
  if (!json.is_object()) return fail("it is not a JSON object");
  return json;
}

std::string print_json(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace baton::group
