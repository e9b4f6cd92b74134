#include "persistence/rdb/encoder.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/numbers.h"
#include "base/version.h"
#include "persistence/rdb/crc64.h"

namespace baton::rdb {
namespace {

Version oldest_version_for(const Dataset& dataset, Family family) {
  const bool has_field_deadlines = std::ranges::any_of(
      dataset, [](const auto& contents) { return !contents->keys_with_expiring_fields().empty(); });
  if (!has_field_deadlines) return kBaseVersion;
  return family == Family::kValkey ? kValkeyFieldExpiry : kRedisFieldExpiry;
}

void write_aux(Writer& out, std::string_view name, std::string_view value) {
  out.opcode(Opcode::kAux);
  out.string(name);
  out.string(value);
}

void select(Writer& out, size_t& selected, size_t db) {
  if (std::exchange(selected, db) == db) return;
  out.opcode(Opcode::kSelectDb);
  out.length(db);
}

}  // namespace

Encoder::Encoder(const Dataset& dataset, const Metadata& metadata,
                 const PersistenceSettings& settings, const Usage& usage, Family family)
    : usage_(usage),
      version_(oldest_version_for(dataset, family)),
      compress_(settings.rdbcompression),
      checksum_(settings.rdbchecksum) {
  write_header(dataset, metadata);
}

void Encoder::write_header(const Dataset& dataset, const Metadata& metadata) {
  Writer out = writer(out_);
  out.raw(version_.family == Family::kValkey ? fmt::format("VALKEY{:03}", version_.number)
                                             : fmt::format("REDIS{:04}", version_.number));
  write_aux(out, "redis-ver", kRedisVersion);
  write_aux(out, "baton-ver", baton_version());
  write_aux(out, "redis-bits", "64");
  write_aux(out, "ctime", NumberText(unix_seconds()));
  if (metadata.position) {
    write_aux(out, "repl-stream-db", NumberText(metadata.position->db));
    write_aux(out, "repl-id", metadata.position->id);
    write_aux(out, "repl-offset", NumberText(metadata.position->offset));
  }
  for (const std::string& script : metadata.scripts) write_aux(out, "lua", script);
  for (const std::string& library : metadata.libraries) {
    out.opcode(Opcode::kFunctionLibrary);
    out.string(library);
  }
  for (size_t db = 0; db < dataset.size(); ++db) {
    if (dataset[db]->keys().empty()) continue;
    select(out, selected_, db);
    out.opcode(Opcode::kResizeDb);
    out.length(dataset[db]->keys().size());
    out.length(dataset[db]->expiring_keys().size());
  }
}

void Encoder::save(size_t db, const Entry& entry) {
  const bool aside = in_parts_ != nullptr;
  Writer out = writer(aside ? aside_ : out_);
  write_key(out, aside ? selected_aside_ : selected_, db, entry);
  write_value(out, entry);
}

void Encoder::begin_parts(size_t db, const Entry& entry) {
  Writer out = writer(out_);
  write_key(out, selected_, db, entry);
  in_parts_ = entry.value();
  cursor_ = {};
  selected_aside_ = selected_;
}

bool Encoder::save_next_part() {
  Writer out = writer(out_);
  if (codec_for(in_parts_->type()).write_part(*in_parts_, cursor_, out)) return true;
  in_parts_ = nullptr;
  out_.append(std::exchange(aside_, {}).view());
  selected_ = selected_aside_;
  return false;
}

void Encoder::finish() {
  Writer out = writer(out_);
  out.opcode(Opcode::kEnd);
  out.fixed(checksum_ ? crc64(crc_, out_.view()) : 0);
}

void Encoder::drain(FunctionRef<void(std::string_view)> take) {
  if (out_.empty()) return;
  if (checksum_) crc_ = crc64(crc_, out_.view());
  take(out_.view());
  out_.clear();
  if (out_.capacity() > kMiB) out_.shrink();
}

void Encoder::write_key(Writer& out, size_t& selected, size_t db, const Entry& entry) const {
  select(out, selected, db);
  if (entry.deadline() != kNever) {
    out.opcode(Opcode::kDeadlineMs);
    out.fixed(entry.deadline());
  }
  if (usage_.by_frequency()) {
    out.opcode(Opcode::kFrequency);
    out.fixed(usage_.frequency(entry.usage()));
  } else if (usage_.by_recency()) {
    out.opcode(Opcode::kIdle);
    out.length(static_cast<uint64_t>(usage_.idle_seconds(entry.usage())));
  }
  out.type(type_of(entry, out.version()));
  out.string(entry.key());
}

Type type_of(const Entry& entry, Version version) {
  if (entry.value() == nullptr) return Type::kString;
  return codec_for(entry.type()).type_of(*entry.value(), version);
}

void write_value(Writer& out, const Entry& entry) {
  if (entry.value() == nullptr) return out.string(entry.string());
  const Codec& codec = codec_for(entry.type());
  for (WriteCursor cursor; codec.write_part(*entry.value(), cursor, out);) {
  }
}

}  // namespace baton::rdb
