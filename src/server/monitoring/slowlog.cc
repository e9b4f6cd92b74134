#include "server/monitoring/slowlog.h"

#include <algorithm>

#include "server/acl/redact.h"

namespace baton {
namespace {

constexpr size_t kMostWords = 32;
constexpr size_t kLongestWord = 128;

std::string shorten(std::string_view word) {
  if (word.size() <= kLongestWord) return std::string(word);
  return fmt::format("{}... ({} more bytes)", word.substr(0, kLongestWord),
                     word.size() - kLongestWord);
}

std::vector<std::string> shorten(Request request) {
  const size_t kept = request.size() > kMostWords ? kMostWords - 1 : request.size();
  std::vector<std::string> words;
  for (const std::string_view word : request.first(kept)) words.push_back(shorten(word));
  if (kept < request.size()) {
    words.push_back(fmt::format("... ({} more arguments)", request.size() - kept));
  }
  return words;
}

}  // namespace

void Slowlog::offer(const Client& client, const Command& command, Request request,
                    Micros duration) {
  const Micros threshold = settings_.slowlog_log_slower_than;
  if (threshold < 0 || duration < threshold || command.has(kSkipSlowlog)) return;
  const Client& sender = client.acts_for == nullptr ? client : *client.acts_for;
  // What a file replays was logged when it first ran.
  if (!sender.connection) return;
  records_.push_front({.id = next_id_++,
                       .time = unix_seconds(),
                       .duration = duration,
                       .words = shorten(redact(command, request)),
                       .address = sender.connection->peer().text(),
                       .client_name = shorten(sender.name)});
  trim();
}

void Slowlog::trim() {
  while (records_.size() > settings_.slowlog_max_len) records_.pop_back();
}

void Slowlog::get(Client& /*client*/, Call& call) {
  constexpr int64_t kUsualCount = 10;
  if (call.args.remaining() > 1) return call.wrong_arity();
  const int64_t wanted =
      call.args.more()
          ? call.args.integer(-1, INT64_MAX, "ERR count should be greater than or equal to -1")
          : kUsualCount;
  if (call.bad_args()) return;
  const size_t count =
      std::min(wanted < 0 ? SIZE_MAX : static_cast<size_t>(wanted), records_.size());
  call.reply.array(count);
  for (size_t i = 0; i < count; ++i) {
    const Record& record = records_[i];
    call.reply.array(6);
    call.reply.integer(record.id);
    call.reply.integer(record.time);
    call.reply.integer(record.duration);
    call.reply.bulks(record.words);
    call.reply.bulk(record.address);
    call.reply.bulk(record.client_name);
  }
}

void Slowlog::len(Client& /*client*/, Call& call) { call.reply.integer(records_.size()); }

void Slowlog::reset(Client& /*client*/, Call& call) {
  records_.clear();
  call.reply.ok();
}

Family Slowlog::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"slowlog|get", method<&Slowlog::get>, -2, 0, {},
       "[count:int]", "Returns the latest slow commands: ten, or with -1 all."},
      {"slowlog|len", method<&Slowlog::len>, 2, 0, {},
       "", "Counts the slow commands that are kept."},
      {"slowlog|reset", method<&Slowlog::reset>, 2, 0, {},
       "", "Forgets them."},
  });
  // clang-format on
  return {"server", kAdmin | kLoading | kStale, kCommands, this};
}

}  // namespace baton
