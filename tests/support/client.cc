#include "support/client.h"

#include <fmt/core.h>
#include <hiredis/hiredis.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>

#include "base/text.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

using Type = Response::Type;

Response convert(const redisReply& reply) {
  const auto text = [&] { return std::string(reply.str, reply.len); };
  switch (reply.type) {
    case REDIS_REPLY_STATUS: return {.type = Type::kStatus, .text = text()};
    case REDIS_REPLY_ERROR: return {.type = Type::kError, .text = text()};
    case REDIS_REPLY_STRING: return {.type = Type::kBulk, .text = text()};
    case REDIS_REPLY_INTEGER:
      return {.type = Type::kInteger, .text = std::to_string(reply.integer)};
    case REDIS_REPLY_NIL: return {};
    default: break;
  }
  Response array{.type = Type::kArray};
  for (size_t i = 0; i < reply.elements; ++i) array.items.push_back(convert(*reply.element[i]));
  return array;
}

std::string summary(const Words& command) { return printable(join(command, " ").substr(0, 200)); }

}  // namespace

Response Caller::call_or_throw(const Words& command) {
  Response response = call(command);
  if (response.is_error()) throw Failure(summary(command) + " answered " + describe(response));
  return response;
}

std::string Caller::info(std::string_view field) {
  const std::string text = must("INFO", "everything").text;
  const std::string start = fmt::format("\n{}:", field);
  const size_t found = text.find(start);
  if (found == std::string::npos) throw Failure(fmt::format("INFO has no field {}", field));
  const size_t value = found + start.size();
  return text.substr(value, text.find('\r', value) - value);
}

int64_t Caller::info_number(std::string_view field) {
  return Response{.type = Type::kBulk, .text = info(field)}.integer();
}

std::string Caller::config(std::string_view name) {
  return must("CONFIG", "GET", name).field(name).text;
}

Response Connection::call(const Words& command) {
  try {
    write(to_resp(command));
    return receive();
  } catch (const Disconnected& cause) {
    throw Disconnected(summary(command) + ": " + cause.what());
  } catch (const Failure& cause) {
    throw Failure(summary(command) + ": " + cause.what());
  }
}

void Connection::write(std::string_view bytes) {
  const std::string all = std::exchange(queued_, {}).append(bytes);
  for (std::string_view rest = all; !rest.empty();) {
    const ssize_t sent = ::send(fd(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno == EAGAIN) throw Failure("timed out writing");
    if (sent < 0) throw Disconnected("the connection was closed");
    rest.remove_prefix(static_cast<size_t>(sent));
  }
}

std::string Connection::read_some() {
  write("");
  if (!readable(fd(), kPatience)) throw Failure("timed out waiting for a reply");
  std::array<char, 64 * 1024> bytes;
  const ssize_t size = ::recv(fd(), bytes.data(), bytes.size(), 0);
  if (size <= 0) throw Disconnected("the connection was closed");
  return {bytes.data(), static_cast<size_t>(size)};
}

bool Connection::silent() const { return !has_unread() && !readable(fd(), 0); }

bool Connection::closed() {
  char byte = 0;
  return !has_unread() && readable(fd(), kPatience) && ::recv(fd(), &byte, 1, MSG_PEEK) <= 0;
}

Client::Client(const Address& address)
    : Connection(address), reader_(redisReaderCreate(), redisReaderFree) {}

Response Client::receive() {
  for (;;) {
    void* reply = nullptr;
    if (redisReaderGetReply(reader_.get(), &reply) != REDIS_OK) {
      throw Failure(fmt::format("hiredis refuses the reply: {}", reader_->errstr));
    }
    if (reply != nullptr) {
      const std::unique_ptr<void, void (*)(void*)> owner(reply, freeReplyObject);
      return convert(*static_cast<const redisReply*>(reply));
    }
    const std::string bytes = read_some();
    redisReaderFeed(reader_.get(), bytes.data(), bytes.size());
  }
}

bool Client::has_unread() const { return reader_->pos < reader_->len; }

void RawClient::fill() {
  input_.erase(0, std::exchange(position_, 0));
  input_ += read_some();
}

std::string RawClient::read(size_t size) {
  while (input_.size() - position_ < size) fill();
  return input_.substr(std::exchange(position_, position_ + size), size);
}

std::string RawClient::read_line() {
  while (input_.find('\n', position_) == std::string::npos) fill();
  std::string line = read(input_.find('\n', position_) + 1 - position_);
  line.resize(line.size() - (line.ends_with("\r\n") ? 2 : 1));
  return line;
}

std::string RawClient::read_until_closed() {
  try {
    for (;;) fill();
  } catch (const Disconnected&) {
    return read(input_.size() - position_);
  }
}

Response RawClient::receive() {
  const std::string line = read_line();
  if (line.empty() || !contains("+-:$*_#,(=%~>", line.substr(0, 1))) {
    throw Failure("not RESP: " + quote(line));
  }
  Response response{.type = static_cast<Type>(line[0]), .text = line.substr(1)};
  const bool string = response.type == Type::kBulk || response.type == Type::kVerbatim;
  if (!string && !response.is_aggregate()) return response;

  const int64_t length = response.integer();
  if (length < 0) return {.null_of = response.type};
  response.text.clear();
  if (string) {
    response.text = read(static_cast<size_t>(length));
    if (read(2) != "\r\n") throw Failure("a string is longer than declared: " + describe(response));
    if (response.type == Type::kVerbatim) response.text.erase(0, 4);
    return response;
  }
  const int64_t count = response.type == Type::kMap ? 2 * length : length;
  for (int64_t i = 0; i < count; ++i) response.items.push_back(receive());
  return response;
}

}  // namespace baton::test
