#include "server/monitoring/memory_report.h"

#include <unistd.h>

#include <algorithm>

#include "base/allocator.h"

namespace baton {
namespace {

size_t less(size_t whole, size_t part) { return whole - std::min(whole, part); }

double ratio(size_t part, size_t whole) {
  return static_cast<double>(part) / static_cast<double>(std::max<size_t>(whole, 1));
}

int64_t excess(size_t outer, size_t inner) {
  return static_cast<int64_t>(outer) - static_cast<int64_t>(inner);
}

size_t expiry_index_memory(const Contents& contents) {
  return contents.expiring_keys().memory() + contents.keys_with_expiring_fields().memory();
}

size_t system_memory() { return static_cast<size_t>(sysconf(_SC_PHYS_PAGES) * getpagesize()); }

void usage(Call& call) {
  constexpr size_t kUsualSamples = 5;
  const auto key = call.args.next();
  size_t samples = kUsualSamples;
  while (call.args.take("SAMPLES", 1)) {
    const int64_t count = call.args.integer();
    if (count < 0) call.args.fail(errors::kSyntax);
    samples = static_cast<size_t>(count);
  }
  call.args.expect_end();
  if (call.bad_args()) return;
  // An expired key takes memory until it is removed.
  const auto& keys = call.db.contents().keys();
  const Entry* entry = keys.find(key);
  if (entry == nullptr) return call.reply.null();
  call.reply.integer(entry->memory(samples) + (keys.memory() / keys.size()));
}

void purge(Call& call) {
  purge_allocator();
  call.reply.ok();
}

void malloc_stats(Call& call) { call.reply.verbatim(allocator_report()); }

}  // namespace

struct MemoryReport::Survey {
  size_t overhead() const {
    return startup + backlog + replicas + clients + log + evals + functions + tables;
  }
  size_t dataset() const { return less(used, overhead()); }
  double dataset_percentage() const { return 100 * ratio(dataset(), less(used, startup)); }

  size_t used = 0;
  size_t resident = 0;
  size_t startup = 0;
  size_t backlog = 0;
  size_t replicas = 0;
  size_t clients = 0;
  size_t log = 0;
  size_t evals = 0;
  size_t functions = 0;
  size_t tables = 0;
  std::optional<AllocatorStats> allocator;
};

MemoryReport::MemoryReport(const Parts& parts)
    : parts_(parts), sampler_(parts.loop, [this] { sample(); }) {
  // The Lua states exist already, and are reported by themselves.
  at_startup_ = less(at_startup_, parts.scripts.eval_memory() + parts.scripts.function_memory());
  sampler_.repeat(100 * kMillisecond);
}

size_t MemoryReport::sample() {
  const size_t used = used_memory();
  peak_ = std::max(peak_, used);
  return used;
}

MemoryReport::Survey MemoryReport::survey() {
  Survey found{.used = sample(),
               .resident = resident_memory(),
               .startup = at_startup_,
               .backlog = std::min(parts_.node.backlog_memory(), parts_.settings.repl_backlog_size),
               .replicas = parts_.node.replicas().buffer_memory(),
               .log = parts_.append_only.buffer_memory(),
               .evals = parts_.scripts.eval_memory(),
               .functions = parts_.scripts.function_memory(),
               .allocator = allocator_stats()};
  parts_.clients.for_each([&](const Client& client) {
    if (client.kind != Client::Kind::kReplica) found.clients += Clients::memory_of(client);
  });
  for (const auto& contents : parts_.keyspace.dataset()) {
    found.tables += contents->keys().memory() + expiry_index_memory(*contents);
  }
  return found;
}

void MemoryReport::describe(Info& info) {
  const Survey now = survey();
  const auto bytes = [&](const std::string& name, size_t count) {
    info.field(name, count);
    info.field(name + "_human", format_bytes(count));
  };
  const auto gap = [&](const std::string& name, size_t outer, size_t inner) {
    info.field(name + "_ratio", fmt::format("{:.2f}", ratio(outer, inner)));
    info.field(name + "_bytes", excess(outer, inner));
  };
  bytes("used_memory", now.used);
  bytes("used_memory_rss", now.resident);
  bytes("used_memory_peak", peak_);
  info.field("used_memory_peak_perc", fmt::format("{:.2f}%", 100 * ratio(now.used, peak_)));
  info.field("used_memory_overhead", now.overhead());
  info.field("used_memory_startup", now.startup);
  info.field("used_memory_dataset", now.dataset());
  info.field("used_memory_dataset_perc", fmt::format("{:.2f}%", now.dataset_percentage()));
  bytes("total_system_memory", system_memory());
  if (const auto& allocator = now.allocator) {
    info.field("allocator_allocated", allocator->allocated);
    info.field("allocator_active", allocator->active);
    info.field("allocator_resident", allocator->resident);
    gap("allocator_frag", allocator->active, allocator->allocated);
    gap("allocator_rss", allocator->resident, allocator->active);
    gap("rss_overhead", now.resident, allocator->resident);
  }
  gap("mem_fragmentation", now.resident, now.used);
  info.field("mem_replication_backlog", now.backlog);
  info.field("mem_total_replication_buffers", now.backlog + now.replicas);
  info.field("mem_clients_slaves", now.replicas);
  info.field("mem_clients_normal", now.clients);
  info.field("mem_aof_buffer", now.log);
  info.field("mem_allocator", allocator_name());
  info.field("lazyfree_pending_objects", parts_.freeing_thread.pending());
}

void MemoryReport::stats(Client& /*client*/, Call& call) {
  const Survey now = survey();
  Reply& reply = call.reply;
  const Reply::Mark start = reply.mark();
  size_t pairs = 0;
  const auto field = [&](std::string_view name) -> Reply& {
    ++pairs;
    reply.bulk(name);
    return reply;
  };
  const auto gap = [&](const std::string& name, size_t outer, size_t inner) {
    field(name + ".ratio").real(ratio(outer, inner));
    field(name + ".bytes").integer(excess(outer, inner));
  };
  field("peak.allocated").integer(peak_);
  field("total.allocated").integer(now.used);
  field("startup.allocated").integer(now.startup);
  field("replication.backlog").integer(now.backlog);
  field("clients.slaves").integer(now.replicas);
  field("clients.normal").integer(now.clients);
  field("aof.buffer").integer(now.log);
  field("lua.caches").integer(now.evals);
  field("functions.caches").integer(now.functions);
  for (size_t db = 0; db < call.keyspace.database_count(); ++db) {
    const Contents& contents = call.keyspace.database(db).contents();
    if (contents.keys().empty()) continue;
    field(fmt::format("db.{}", db)).map(2);
    reply.bulk("overhead.hashtable.main");
    reply.integer(contents.keys().memory());
    reply.bulk("overhead.hashtable.expires");
    reply.integer(expiry_index_memory(contents));
  }
  const size_t keys = call.keyspace.key_count();
  field("overhead.total").integer(now.overhead());
  field("keys.count").integer(keys);
  field("keys.bytes-per-key").integer(keys == 0 ? 0 : less(now.used, now.startup) / keys);
  field("dataset.bytes").integer(now.dataset());
  field("dataset.percentage").real(now.dataset_percentage());
  field("peak.percentage").real(100 * ratio(now.used, peak_));
  if (const auto& allocator = now.allocator) {
    field("allocator.allocated").integer(allocator->allocated);
    field("allocator.active").integer(allocator->active);
    field("allocator.resident").integer(allocator->resident);
    gap("allocator-fragmentation", allocator->active, allocator->allocated);
    gap("allocator-rss", allocator->resident, allocator->active);
    gap("rss-overhead", now.resident, allocator->resident);
  }
  field("fragmentation").real(ratio(now.resident, now.used));
  field("fragmentation.bytes").integer(excess(now.resident, now.used));
  reply.map_at(start, pairs);
}

void MemoryReport::doctor(Client& /*client*/, Call& call) {
  const Survey now = survey();
  std::string text;
  const auto remark = [&](size_t bytes, std::string_view on) {
    constexpr size_t kNegligible = 16 * kMiB;
    if (bytes > std::max(kNegligible, now.used / 4))
      text += fmt::format("{} {}\n", format_bytes(bytes), on);
  };
  remark(now.clients,
         "is held by clients. CLIENT LIST shows which, and maxmemory-clients bounds it.");
  remark(now.replicas, "waits for replicas to read it. client-output-buffer-limit bounds it.");
  remark(now.evals + now.functions, "is held by scripts and functions.");
  if (const auto& allocator = now.allocator) {
    remark(less(allocator->active, allocator->allocated),
           "lies unused between values. New values of the same sizes will fill it.");
    remark(less(allocator->resident, allocator->active),
           "is free, but not yet returned to the system. MEMORY PURGE returns it.");
  }
  call.reply.verbatim(text.empty() ? "Nothing but the data takes much memory.\n" : text);
}

Family MemoryReport::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"memory|usage", usage, -3, kReadOnly, {key_at(2, kInspects)},
       "key [SAMPLES count:int]", "Estimates the bytes that a key takes. 0 samples means all."},
      {"memory|stats", method<&MemoryReport::stats>, 2, 0, {},
       "", "Reports where the memory is."},
      {"memory|doctor", method<&MemoryReport::doctor>, 2, 0, {},
       "", "Names what takes much memory, other than the data."},
      {"memory|purge", purge, 2, 0, {},
       "", "Returns free pages to the system."},
      {"memory|malloc-stats", malloc_stats, 2, 0, {},
       "", "Returns the allocator's own report."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
