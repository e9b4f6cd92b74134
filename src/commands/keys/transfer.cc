#include <algorithm>
#include <map>

#include "commands/call.h"
#include "commands/deadline.h"
#include "commands/hashes/field_deadline.h"
#include "commands/keys/arrival.h"
#include "io/blocking_socket.h"
#include "persistence/rdb/payload.h"

namespace baton {
namespace {

void dump(Call& call) {
  const Entry* entry = call.db.find(call.args.next());
  entry == nullptr ? call.reply.null() : call.reply.bulk(rdb::dump(*entry, true));
}

struct RestoreOptions {
  RestoreOptions(Args& args, const Usage& clock) {
    bool has_idle_time = false;
    bool has_frequency = false;
    while (args.more()) {
      if (args.take("REPLACE")) {
        replace = true;
      } else if (args.take("ABSTTL")) {
        form = TimeForm::kUnixMillis;
      } else if (!has_frequency && args.take("IDLETIME", 1)) {
        const int64_t seconds = args.integer();
        if (seconds < 0) args.fail("ERR Invalid IDLETIME value, must be >= 0");
        usage = clock.idle_for(seconds);
        has_idle_time = true;
      } else if (!has_idle_time && args.take("FREQ", 1)) {
        const int64_t frequency = args.integer();
        if (frequency < 0 || frequency > UINT8_MAX) {
          args.fail("ERR Invalid FREQ value, must be >= 0 and <= 255");
        }
        usage = clock.used_as_often(static_cast<uint8_t>(frequency));
        has_frequency = true;
      } else {
        args.fail(errors::kSyntax);
      }
    }
  }

  bool replace = false;
  TimeForm form = TimeForm::kMillis;
  std::optional<uint32_t> usage;
};

std::map<UnixMs, std::vector<std::string>> fields_by_deadline(const Entry& entry) {
  std::map<UnixMs, std::vector<std::string>> fields;
  if (!entry.has_expiring_fields()) return fields;
  Found<Hash>(&entry)->for_each([&](const Field& field) {
    if (field.deadline != kNever) fields[field.deadline].emplace_back(field.name);
  });
  return fields;
}

// Written afresh, because a replica may not read the version that the client sent. The deadlines of
// fields follow as commands, which every server with the feature takes. Each command repeats the
// key, so past a bound they stay in the payload, in Redis's format.
void log_restored(Call& call, const Entry& entry) {
  constexpr size_t kCommandBytes = 64;
  constexpr size_t kMostRepeated = 32 * kMiB;
  const auto timed = fields_by_deadline(entry);
  const bool apart = timed.size() * (entry.key().size() + kCommandBytes) <= kMostRepeated;
  call.log.replace_with("RESTORE", entry.key(), entry.deadline() == kNever ? 0 : entry.deadline(),
                        apart ? rdb::dump_for_any_server(entry) : rdb::dump(entry, true), "REPLACE",
                        "ABSTTL");
  if (!apart) return;
  for (const auto& [deadline, names] : timed) {
    hashes::log_deadline(call, entry.key(), deadline,
                         std::vector<std::string_view>(names.begin(), names.end()));
  }
}

void restore(Call& call) {
  const auto key = call.args.next();
  const auto ttl = parse_int(call.args.next());
  const auto payload = call.args.next();
  const RestoreOptions options(call.args, call.keyspace.usage());
  if (call.bad_args()) return;
  if (!options.replace && call.db.find_for_write(key) != nullptr) {
    return call.reply.error("BUSYKEY Target key name already exists.");
  }
  if (!ttl) return call.reply.error(errors::kNotInteger);
  if (*ttl < 0) return call.reply.error("ERR Invalid TTL value, must be >= 0");
  const UnixMs deadline =
      *ttl == 0 ? kNever
                : to_deadline(*ttl, options.form, call.keyspace.now()).value_or(kNever - 1);
  auto entry = rdb::restore(payload, key, deadline, call.settings());
  if (!entry) return call.reply.error("ERR {}", entry.message());

  call.reply.ok();
  if (call.keyspace.is_past(deadline)) {
    if (call.db.erase(key)) call.log.replace_with("DEL", key);
    return;
  }
  arrive(call.db, std::move(*entry), {EventClass::kGeneric, "restore"}, options.usage);
  log_restored(call, *call.db.contents().keys().find(key));
}

struct Migration {
  explicit Migration(Request request) : args(request, 6), keys(request.subspan(3, 1)) {
    while (args.more()) {
      if (args.take("COPY")) {
        copy = true;
      } else if (args.take("REPLACE")) {
        replace = true;
      } else if (args.take("AUTH", 1)) {
        credentials = args.next(1);
      } else if (args.take("AUTH2", 2)) {
        credentials = args.next(2);
      } else if (args.take("KEYS")) {
        if (!request[3].empty()) {
          args.fail(
              "ERR When using MIGRATE KEYS option, the key argument must be set to the empty "
              "string");
        }
        keys = args.rest();
      } else {
        args.fail(errors::kSyntax);
      }
    }
  }

  Args args;
  Request keys;
  Request credentials;
  bool copy = false;
  bool replace = false;
};

// The other end of MIGRATE.
class Target {
 public:
  explicit Target(io::BlockingSocket socket) : socket_(std::move(socket)) {}

  void queue(const std::vector<std::string_view>& request) { write_request(output_, request); }
  size_t queued_bytes() const { return output_.size(); }

  // Sends what is queued, and reads one answer. Errors are whole replies for our own client.
  Result<> receive() {
    if (!socket_.write(output_.view())) return broken("writing to");
    output_.clear();
    while (input_.view().find("\r\n") == std::string_view::npos) {
      if (input_.size() > 64 * kKiB || !socket_.read(input_)) return broken("reading to");
    }
    const std::string line(input_.view().substr(0, input_.view().find("\r\n")));
    input_.consume(line.size() + 2);
    if (line.starts_with('+')) return {};
    return fail("ERR Target instance replied with error: {}", line.substr(line.empty() ? 0 : 1));
  }
  Result<> ask(const std::vector<std::string_view>& request) {
    queue(request);
    return receive();
  }
  bool usable() const { return usable_; }

 private:
  Result<> broken(std::string_view doing) {
    usable_ = false;
    return fail("IOERR error or timeout {} target instance", doing);
  }

  io::BlockingSocket socket_;
  Buffer input_;
  Buffer output_;
  bool usable_ = true;
};

// Queues the next few of `keys`, takes them off it, and returns those that exist. They are so few
// that the target's answers fit in the socket while it is still being written to.
std::vector<std::string_view> queue_batch(Call& call, Request& keys, bool replace, Target& target) {
  constexpr size_t kMostKeys = 128;
  std::vector<std::string_view> batch;
  for (; !keys.empty() && batch.size() < kMostKeys && target.queued_bytes() < kMiB;
       keys = keys.subspan(1)) {
    const Entry* entry = call.db.find_for_write(keys.front());
    if (entry == nullptr) continue;
    const NumberText ttl(entry->deadline() == kNever
                             ? 0
                             : std::max<int64_t>(entry->deadline() - call.keyspace.now(), 1));
    const std::string payload = rdb::dump(*entry, true);
    std::vector<std::string_view> request = {"RESTORE", keys.front(), ttl, payload};
    if (replace) request.emplace_back("REPLACE");
    target.queue(request);
    batch.push_back(keys.front());
  }
  return batch;
}

// A key is deleted only once the target has said that it holds it. Returns the first error.
Result<> send_keys(Call& call, const Migration& migration, Target& target) {
  Result<> outcome;
  for (Request keys = migration.keys; !keys.empty();) {
    for (const auto key : queue_batch(call, keys, migration.replace, target)) {
      const auto sent = target.receive();
      if (sent && !migration.copy && call.db.erase(key)) call.log.replace_with("DEL", key);
      if (outcome) outcome = sent;
      if (!target.usable()) return outcome;
    }
  }
  return outcome;
}

void migrate(Call& call) {
  const Migration migration(call.args.all());
  if (migration.args.failed()) return call.reply.error(migration.args.error());
  const std::string host(call.args.next());
  const int64_t port = parse_int(call.args.next()).value_or(0);
  call.args.next();
  const NumberText db(call.args.integer());
  const int64_t timeout = call.args.integer();
  if (call.bad_args()) return;
  if (std::ranges::none_of(migration.keys, [&](auto key) { return call.db.find(key); })) {
    return call.reply.status("NOKEY");
  }
  if (port < 1 || port > UINT16_MAX) return call.reply.error("ERR Invalid target port");

  auto socket = io::BlockingSocket::connect({host, static_cast<uint16_t>(port)},
                                            from_millis(timeout > 0 ? timeout : 1000));
  if (!socket) return call.reply.error("IOERR error or timeout connecting to the client");
  Target target(std::move(*socket));
  std::vector<std::string_view> auth = {"AUTH"};
  auth.insert(auth.end(), migration.credentials.begin(), migration.credentials.end());
  Result<> outcome = migration.credentials.empty() ? Result<>() : target.ask(auth);
  if (outcome) outcome = target.ask({"SELECT", db});
  if (outcome) outcome = send_keys(call, migration, target);
  outcome ? call.reply.ok() : call.reply.error(outcome.message());
}

void find_migrate_keys(Request request, KeyVisitor visit) {
  for (const std::string_view& key : Migration(request).keys) {
    visit(static_cast<size_t>(&key - request.data()), kReadsAndDeletes);
  }
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"dump", dump, 2, kReadOnly, {key_at(1, kReads)},
     "key", "Serializes a value for RESTORE."},
    {"restore", restore, -4, kGrows | kDangerous, {key_at(1, kOverwrites)},
     "key ttl:int serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds:int] [FREQ frequency:int]",
     "Makes a key from what DUMP gave."},
    {"restore-asking", restore, -4, kGrows | kDangerous, {key_at(1, kOverwrites)},
     "key ttl:int serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds:int] [FREQ frequency:int]",
     "RESTORE, as MIGRATE sends it from a node of a cluster."},
    {"migrate", migrate, -6, kWrite | kDangerous,
     {key_at(3, kReadsAndDeletes),
      KeySpec{.use = kReadsAndDeletes | key_use::kIncomplete, .start = -2, .keyword = "KEYS", .last = -1}},
     "host port:int key destination-db:int timeout:int [COPY] [REPLACE] "
     "[AUTH password|AUTH2 username password] [KEYS key...]",
     "Moves keys to another server, and blocks this one meanwhile.", find_migrate_keys},
});
// clang-format on

}  // namespace

Family transfer_commands() { return {"generic", category::kKeyspace, kCommands}; }

}  // namespace baton
