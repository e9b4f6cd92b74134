#include "fuzz/data/data_node.h"

#include <memory>
#include <vector>

#include "base/text.h"
#include "commands/families.h"
#include "fuzz/common/fuzz.h"
#include "protocol/reply_reader.h"
#include "protocol/request_parser.h"

namespace baton::fuzz {
namespace {

std::string text_of(Request request) {
  std::string text;
  for (const std::string_view word : request) text += quote(word) + ' ';
  return text;
}

}  // namespace

const CommandTable& data_commands() {
  static const auto kTable = [] {
    auto table = std::make_unique<CommandTable>();
    add_data_commands(*table);
    require("MIGRATE can be disabled", table->rename("migrate", ""));
    // It has no input, and takes about a second under the sanitizers.
    require("PFSELFTEST can be disabled", table->rename("pfselftest", ""));
    return table;
  }();
  return *kTable;
}

StoreSettings tight_settings() {
  return {.proto_max_bulk_len = 16 * kKiB,
          .hash_max_listpack_entries = 4,
          .hash_max_listpack_value = 16,
          .list_max_listpack_size = 3,
          .set_max_intset_entries = 4,
          .set_max_listpack_entries = 6,
          .set_max_listpack_value = 16,
          .zset_max_listpack_entries = 4,
          .zset_max_listpack_value = 16,
          .stream_node_max_entries = 2,
          .hll_sparse_max_bytes = 40};
}

DataNode::DataNode(const StoreSettings& settings, ExpiryMode mode) : settings_(settings) {
  keyspace_.set_time(kStartTime);
  keyspace_.set_expiry_mode(mode);
  keyspace_.set_observer(*this);
  log_.attach(*this);
}

std::string DataNode::run(Request request, Protocol protocol) {
  Buffer reply;
  dispatch(request, {reply, protocol});
  log_.commit_singly();
  if (reply.empty() || ReplyScanner().scan(reply.view()).value_or(0) != reply.size()) {
    report("a command gives one reply", text_of(request) + printable(reply.view()));
  }
  return std::string(reply.view());
}

void DataNode::run_all(std::string_view requests) {
  for_each_request(requests, [&](Request request) {
    if (request.empty()) return true;
    const std::string reply = run(request);
    if (reply.starts_with('-')) report("the command succeeds", text_of(request) + reply);
    return true;
  });
}

void DataNode::dispatch(Request request, Reply reply) {
  if (request.size() == 2 && same_word(request[0], "select")) {
    db_ = parse_uint(request[1]).value_or(0) % keyspace_.database_count();
    return reply.ok();
  }
  const Command* command = data_commands().find(request);
  if (command == nullptr) return reply.error(unknown_command_error(data_commands(), request));
  if (!command->accepts(request.size())) return reply.error(wrong_arity_error(*command));
  command->visit_keys(request, [&](size_t index, KeyUse) { BATON_CHECK(index < request.size()); });

  const uint64_t changes_before = keyspace_.changes();
  Call call{.spec = *command,
            .args = {request, command->parent == nullptr ? 1U : 2U},
            .reply = reply,
            .keyspace = keyspace_,
            .db = keyspace_.database(db_),
            .log = {log_, db_},
            .caller = *this,
            .owner = command->owner};
  command->handler(call);
  if (keyspace_.changes() == changes_before) return;
  if (!command->has(kWrite | kMayReplicate)) report("a read changes nothing", text_of(request));
  if (!call.log.replaced()) log_.add(db_, request);
}

void DataNode::on_key_dropped(size_t db, std::string_view key) {
  log_.add(db, std::array<std::string_view, 2>{"DEL", key});
}

void DataNode::on_fields_dropped(size_t db, std::string_view key,
                                 std::span<const std::string> fields) {
  std::vector<std::string_view> effect = {"HDEL", key};
  effect.insert(effect.end(), fields.begin(), fields.end());
  log_.add(db, effect);
}

void for_each_request(std::string_view input, FunctionRef<bool(Request)> visit) {
  RequestParser parser;
  RequestBatch batch;
  for (;; input.remove_prefix(batch.wire_size(0))) {
    parser.parse(input, {.longest_bulk = UINT32_MAX}, 1, batch);
    if (batch.size() == 0 || !visit(batch[0])) return;
  }
}

}  // namespace baton::fuzz
