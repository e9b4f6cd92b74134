#include "base/text.h"
#include "group/json.h"
#include "group/stores/http.h"
#include "io/base64.h"

namespace baton::group {
namespace {

constexpr Micros kRequestTimeout = kSecond;

// The gateway leaves out whatever is false, zero or empty, and gives integers as strings.
const Json& member_of(const Json& json, const char* name) {
  static const Json kNothing;
  const auto found = json.find(name);
  return found == json.end() ? kNothing : *found;
}

std::string text_of(const Json& json, const char* name) {
  const Json& value = member_of(json, name);
  return value.is_string() ? value.get<std::string>() : "";
}

const Json& first_of(const Json& json, const char* name) {
  const Json& list = member_of(json, name);
  return list.is_array() && !list.empty() ? list.front() : list;
}

Result<Stored> stored_in(const Json& range) {
  if (!member_of(range, "header").is_object()) return fail("the store's answer is not etcd's");
  const Json& entry = first_of(range, "kvs");
  if (!entry.is_object()) return Stored{.revision = "0"};
  auto text = io::from_base64(text_of(entry, "value"));
  if (!text) return fail("the store's answer is not etcd's");
  return Stored{.text = std::move(text), .revision = text_of(entry, "mod_revision")};
}

class EtcdStore final : public RecordStore {
 public:
  EtcdStore(std::vector<std::string> urls, const StoreOptions& options, const Libcurl& curl)
      : urls_(std::move(urls)),
        key_(io::to_base64("/baton/groups/" + options.group_name)),
        user_(options.user),
        password_(options.password),
        http_(curl, options) {}

  Result<Stored> read() override {
    const auto answer = call("/v3/kv/range", {{"key", key_}});
    if (!answer) return answer.failure();
    return stored_in(*answer);
  }

  Result<Stored> swap(const std::string& expected, const std::string& text) override {
    const Json compare = {
        {"key", key_}, {"target", "MOD"}, {"result", "EQUAL"}, {"mod_revision", expected}};
    const Json put = {{"request_put", {{"key", key_}, {"value", io::to_base64(text)}}}};
    const Json get = {{"request_range", {{"key", key_}}}};
    const auto answer = call("/v3/kv/txn", {{"compare", Json::array({compare})},
                                            {"success", Json::array({put})},
                                            {"failure", Json::array({get})}});
    if (!answer) return answer.failure();
    if (member_of(*answer, "succeeded") == true) {
      return Stored{.text = text, .revision = text_of(member_of(*answer, "header"), "revision")};
    }
    return stored_in(member_of(first_of(*answer, "responses"), "response_range"));
  }

 private:
  // Stays with an endpoint for as long as it answers. Repeating a swap at another is harmless: if
  // the first was applied, the second finds the revision changed.
  Result<Json> call(const std::string& path, const Json& request) {
    std::string problem;
    for (size_t tried = 0; tried < urls_.size(); ++tried) {
      auto answer = call_logged_in(path, request);
      if (answer) return answer;
      problem = fmt::format("{}: {}", urls_[current_], answer.message());
      current_ = (current_ + 1) % urls_.size();
      token_.clear();
    }
    return fail("{}", problem);
  }

  Result<Json> call_logged_in(const std::string& path, const Json& request) {
    if (user_.empty()) return post(path, request);
    if (!token_.empty()) {
      auto answer = post(path, request);
      // Tokens expire, and do not outlive a change of users or roles.
      if (answer || answer.message().find("auth") == std::string::npos) return answer;
      token_.clear();
    }
    const auto login = post("/v3/auth/authenticate", {{"name", user_}, {"password", password_}});
    if (!login) return login.failure();
    token_ = printable(text_of(*login, "token"));
    return post(path, request);
  }

  Result<Json> post(const std::string& path, const Json& request) {
    const auto response =
        http_.post(urls_[current_] + path, print_json(request), token_, kRequestTimeout);
    if (!response) return response.failure();
    auto json = parse_json_object(response->body);
    if (response->status == 200) return json;
    return fail("HTTP {}: {}", response->status,
                (json ? text_of(*json, "message") : response->body).substr(0, 200));
  }

  std::vector<std::string> urls_;
  size_t current_ = 0;
  std::string key_;
  std::string user_;
  std::string password_;
  std::string token_;
  HttpClient http_;
};

}  // namespace

Result<std::unique_ptr<RecordStore>> open_etcd_store(std::vector<std::string> urls,
                                                     const StoreOptions& options) {
  const auto curl = Libcurl::load();
  if (!curl) return curl.failure();
  return std::make_unique<EtcdStore>(std::move(urls), options, *curl);
}

}  // namespace baton::group
