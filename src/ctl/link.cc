#include "ctl/link.h"

#include "base/numbers.h"
#include "base/text.h"
#include "protocol/request.h"

namespace baton::ctl {
namespace {

constexpr size_t kLongestReply = kGiB;

}  // namespace

Facts Facts::from_text(std::string_view text, char between, char within) {
  Facts facts;
  for (const std::string_view item : split(text, between)) {
    if (const size_t at = item.find(within); at != std::string_view::npos) {
      facts.values_.emplace(item.substr(0, at), trim(item.substr(at + 1)));
    }
  }
  return facts;
}

Facts Facts::from_info(std::string_view text) { return from_text(text, '\n', ':'); }
Facts Facts::from_list(std::string_view text) { return from_text(text, ',', '='); }

Facts Facts::from_reply(const ReplyValue& reply) {
  Facts facts;
  for (size_t i = 0; i + 1 < reply.items.size(); i += 2) {
    const ReplyValue& value = reply.items[i + 1];
    facts.values_[reply.items[i].text] =
        value.type == ReplyToken::Type::kInteger ? std::to_string(value.number) : value.text;
  }
  return facts;
}

const std::string& Facts::operator[](const std::string& name) const {
  static const std::string kNothing;
  const auto found = values_.find(name);
  return found == values_.end() ? kNothing : found->second;
}

int64_t Facts::number(const std::string& name) const {
  return parse_int((*this)[name]).value_or(0);
}

io::Endpoint Facts::endpoint(const std::string& host, const std::string& port) const {
  return {.host = (*this)[host], .port = static_cast<uint16_t>(number(port))};
}

std::map<int64_t, Facts> Facts::numbered(std::string_view prefix) const {
  std::map<int64_t, Facts> found;
  for (const auto& [name, value] : values_) {
    if (!name.starts_with(prefix)) continue;
    if (const auto index = parse_int(name.substr(prefix.size()))) found[*index] = from_list(value);
  }
  return found;
}

Result<Link> Link::open(const io::Endpoint& address, const Access& access) {
  auto socket =
      io::BlockingSocket::connect(address, access.timeout, access.tls ? &*access.tls : nullptr);
  if (!socket) return socket.failure();
  Link link(address, std::move(*socket));
  if (const auto logged_in = link.log_in(access); !logged_in) return logged_in.failure();
  return link;
}

Result<Link> Link::open_with_any(const io::Endpoint& address, std::span<const Access> accesses) {
  auto link = open(address, accesses.front());
  const bool is_refused = !link && link.message().find("refused AUTH") != std::string::npos;
  return is_refused && accesses.size() > 1 ? open_with_any(address, accesses.subspan(1))
                                           : std::move(link);
}

Result<> Link::log_in(const Access& access) {
  const auto greeting = pipeline(std::vector<Words>{{"PING"}});
  if (!greeting) {
    const bool may_want_tls = !access.tls && !greeting.message().ends_with("timed out");
    return fail("{}{}", greeting.message(), may_want_tls ? ". Does it need --tls?" : "");
  }
  const std::string& answer = greeting->front().text;
  if (answer.starts_with("DENIED")) return fail("{} is in protected mode", name());
  is_guarded_ = answer.starts_with("NOAUTH");
  if (!access.user.empty()) return run({"AUTH", access.user, access.password});
  if (!is_guarded_) return {};
  if (access.password.empty()) {
    return fail("{} needs a password: use -a, or set REDISCLI_AUTH", name());
  }
  return run({"AUTH", access.password});
}

Result<ReplyValue> Link::receive() {
  for (ReplyScanner scanner; input_.size() <= kLongestReply;) {
    const auto size = scanner.scan(input_.view());
    if (!size) return fail("its answer is not RESP");
    if (*size > 0) {
      auto reply = ReplyValue::parse(input_.view().substr(0, *size));
      input_.consume(*size);
      return reply;
    }
    if (const auto read = socket_.read(input_); !read) return read.failure();
  }
  return fail("its answer is longer than {}", format_bytes(kLongestReply));
}

Result<std::vector<ReplyValue>> Link::pipeline(std::span<const Words> commands) {
  Buffer output;
  for (const Words& command : commands) {
    write_request(output, std::vector<std::string_view>(command.begin(), command.end()));
  }
  if (health_) health_ = socket_.write(output.view());
  std::vector<ReplyValue> replies;
  while (health_ && replies.size() < commands.size()) {
    if (auto reply = receive()) {
      replies.push_back(std::move(*reply));
    } else {
      health_ = reply.failure();
    }
  }
  if (!health_) return fail("{}: {}", name(), health_.message());
  return replies;
}

Result<ReplyValue> Link::call(const Words& command) {
  auto replies = pipeline({&command, 1});
  if (!replies) return replies.failure();
  ReplyValue& reply = replies->front();
  if (!reply.is_error()) return std::move(reply);
  // What follows may repeat our arguments, a password among them.
  const std::string why = reply.text.substr(0, reply.text.find(", with args"));
  return fail("{} refused {}: {}", name(), command[0], why);
}

Result<> Link::run(const Words& command) {
  const auto reply = call(command);
  if (!reply) return reply.failure();
  return {};
}

Result<Facts> Link::info(const std::string& section) {
  const auto reply = call({"INFO", section});
  if (!reply) return reply.failure();
  return Facts::from_info(reply->text);
}

Result<std::string> Link::setting(const std::string& name) {
  const auto reply = call({"CONFIG", "GET", name});
  if (!reply) return reply.failure();
  return Facts::from_reply(*reply)[name];
}

Result<io::Endpoint> parse_endpoint(std::string_view text) {
  const size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const uint64_t port =
      colon == std::string_view::npos ? 0 : parse_uint(text.substr(colon + 1)).value_or(0);
  if (host.empty() || !is_one_word(host) || port == 0 || port > UINT16_MAX) {
    return fail("'{}' is not host:port", text);
  }
  return io::Endpoint{.host = std::string(host), .port = static_cast<uint16_t>(port)};
}

}  // namespace baton::ctl
