#include "server/data/append_only.h"

#include <algorithm>
#include <tuple>

namespace baton {

AppendOnly::AppendOnly(const Parts& parts)
    : parts_(parts),
      writer_(parts.loop, parts.disk.files, parts.settings, [this] { review(); }),
      journal_(parts.loop, parts.log, parts.node, writer_, [this] { start_over(); }),
      rewriter_(
          parts.loop, parts.disk, parts.snapshotter, writer_, parts.settings,
          {.on_new_increment = [this] { journal_.anchor(); }, .on_failure = [this] { review(); }}) {
  parts.node.link().set_synced_offset([this] { return on_ ? journal_.synced_offset() : -1; });
}

Result<> AppendOnly::claim() { return parts_.settings.appendonly ? writer_.claim() : Result<>(); }

Result<> AppendOnly::resume(const aof::Manifest& manifest) {
  auto resumed = writer_.run_now([&](aof::Chain& chain) { return chain.resume(manifest); });
  if (resumed) rewriter_.sweep();
  return resumed;
}

// If the first files cannot be made, the server starts as it would go on: refusing writes.
void AppendOnly::start() {
  started_ = true;
  if (parts_.settings.appendonly) {
    switch_on();
    if (!writer_.is_whole()) std::ignore = rewriter_.start_over_now();
  } else if (writer_.is_whole()) {
    writer_.close();
  }
  review();
}

void AppendOnly::switch_on() {
  on_ = true;
  rewriter_.set_log_on(true);
  journal_.start();
}

void AppendOnly::switch_off() {
  on_ = false;
  journal_.stop();
  rewriter_.set_log_on(false);
  writer_.close();
}

void AppendOnly::follow_settings() {
  if (!started_) return;
  if (parts_.settings.appendonly && !on_) {
    switch_on();
    rewriter_.start_over();
  } else if (!parts_.settings.appendonly && on_) {
    switch_off();
  }
  review();
}

Result<> AppendOnly::may_change_directory() const {
  const bool in_use = on_ || rewriter_.in_progress() || (!started_ && parts_.settings.appendonly);
  if (!in_use || writer_.location() == aof::Location::of(parts_.settings)) return {};
  return fail("the append-only file is being written there; set appendonly to no first");
}

void AppendOnly::start_over() {
  if (!on_) return;
  rewriter_.start_over();
  review();
}

Result<> AppendOnly::make_durable() {
  if (!on_ || (flush() && writer_.is_whole())) return {};
  return rewriter_.start_over_now();
}

Result<> AppendOnly::flush() {
  writer_.drain();
  if (!on_) return {};
  journal_.anchor();
  return writer_.run_now(&aof::Chain::sync);
}

bool AppendOnly::disk_ok() const {
  return writer_.failure().empty() && !rewriter_.is_failing() && !parts_.saver.last_failed() &&
         std::max(writer_.busy_for(), parts_.disk.worker.busy_for()) <= kSecond;
}

Offset AppendOnly::safe_offset() const {
  return on_ && syncs_always() ? journal_.synced_offset() : parts_.node.stream().end();
}

uint64_t AppendOnly::safe() const {
  return (syncs_always() ? writer_.synced() : writer_.written()).units;
}

// While the disk fails there is none, so that reads are answered. Only `always` is worth waiting
// for a whole rewrite.
const Barrier* AppendOnly::barrier() const {
  const bool holds = on_ && failure().empty() && (writer_.is_whole() || syncs_always());
  return holds ? this : nullptr;
}

void AppendOnly::review() {
  if (!started_) return;
  if (writer_.is_beyond_repair()) rewriter_.start_over();
  parts_.node.link().acknowledge_soon();
  for (const auto& listener : listeners_) listener();
}

void AppendOnly::describe(Info& info) const {
  info.field("aof_enabled", parts_.settings.appendonly);
  rewriter_.describe(info);
  info.field("aof_last_write_status", writer_.failure().empty() ? "ok" : "err");
  if (!on_) return;
  info.field("aof_current_size", writer_.size());
  info.field("aof_base_size", writer_.settled_size());
  info.field("aof_buffer_length", writer_.queued());
  info.field("aof_pending_bio_fsync", writer_.is_syncing());
}

void AppendOnly::bgrewriteaof(Client& /*client*/, Call& call) {
  if (rewriter_.in_progress()) {
    return call.reply.error("ERR Background append only file rewriting already in progress");
  }
  if (const auto claimed = writer_.claim(); !claimed) {
    return call.reply.error("ERR {}", claimed.message());
  }
  // A file that takes no more writes cannot be ended in order.
  if (!writer_.failure().empty()) writer_.let_go();
  rewriter_.start();
  call.reply.status("Background append only file rewriting started");
}

Family AppendOnly::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"bgrewriteaof", method<&AppendOnly::bgrewriteaof>, 1, kAdmin | kNoScript, {},
       "", "Rewrites the append-only file in the background, without forking."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
