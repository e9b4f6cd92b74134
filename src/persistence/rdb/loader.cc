#include "persistence/rdb/loader.h"

#include "base/log.h"
#include "base/numbers.h"
#include "base/text.h"
#include "persistence/rdb/crc64.h"

namespace baton::rdb {
namespace {

constexpr size_t kHeaderBytes = 9;
constexpr int kFirstVersionWithChecksum = 5;
constexpr size_t kPrefetchDepth = 32;

std::string key_for_message(std::string_view key) { return quote(key.substr(0, 100)); }

// The upper 54 bits of a module's id spell its name.
std::string module_name(uint64_t id) {
  constexpr std::string_view kLetters =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  std::string name;
  for (int shift = 58; shift >= 10; shift -= 6) name += kLetters[id >> shift & 63];
  return name;
}

// Modules tag each item that they write, so their data can be passed over without them.
void skip_module_aux(Reader& in) {
  enum Tag : uint8_t { kEnd, kSigned, kUnsigned, kFloat, kDouble, kString };
  const uint64_t id = in.length();
  for (uint64_t tag = in.length(); tag != kEnd; tag = in.length()) {
    switch (tag) {
      case kSigned:
      case kUnsigned: in.length(); break;
      case kFloat: in.fixed<float>(); break;
      case kDouble: in.fixed<double>(); break;
      case kString: in.string(); break;
      default: in.damaged("a module's record has an unknown item");
    }
  }
  if (in.ok()) log::warning("Skipped the auxiliary data of module '{}'", module_name(id));
}

void skip_lengths(Reader& in, uint64_t count) {
  for (; count > 0 && in.ok(); --count) in.length();
}

// A job's name, and its ranges of cluster slots.
void skip_slot_import(Reader& in) {
  in.string();
  for (uint64_t ranges = in.length(); ranges > 0 && in.ok(); --ranges) skip_lengths(in, 2);
}

}  // namespace

Loader::Loader(const StoreSettings& settings, bool check_crc)
    : settings_(settings),
      check_crc_(check_crc),
      loaded_{.dataset = make_dataset(settings.databases)} {
  usage_.set_time(unix_now());
}

Result<size_t> Loader::feed(std::string_view input) {
  size_t used = 0;
  while (stage_ == Stage::kHeader || stage_ == Stage::kRecords) {
    Reader in(input.substr(used), version_);
    step(in);
    if (in.truncated()) break;
    if (!in.ok()) return fail("at offset {}: {}", offset_ + used, in.damage());
    used += in.position();
  }
  if (check_crc_) crc_ = crc64(crc_, input.substr(0, used));
  if (stage_ == Stage::kChecksum && input.size() - used >= sizeof crc_) {
    // Zero means that the writer did not compute one.
    const auto stored = load<uint64_t>(input.data() + used);
    if (check_crc_ && stored != 0 && stored != crc_) {
      return fail("at offset {}: the checksum does not match the contents", offset_ + used);
    }
    used += sizeof crc_;
    stage_ = Stage::kDone;
  }
  offset_ += used;
  return used;
}

Error Loader::unexpected_end() const {
  return {fmt::format("at offset {}: unexpected end, the snapshot is truncated", offset_)};
}

Loaded Loader::take() {
  if (!position_.id.empty() && position_.offset >= 0) loaded_.metadata.position = position_;
  return std::move(loaded_);
}

void Loader::step(Reader& in) {
  if (stage_ == Stage::kHeader) return read_header(in);
  decoder_ ? read_value_piece(in) : read_record(in);
}

void Loader::read_header(Reader& in) {
  const std::string_view header = in.raw(kHeaderBytes);
  if (!in.ok()) return;
  const bool valkey = header.starts_with("VALKEY");
  const auto number = parse_uint(header.substr(valkey ? 6 : 5));
  if ((!valkey && !header.starts_with("REDIS")) || !number || *number == 0) {
    return in.damaged("wrong signature, this is not an RDB file");
  }
  version_ = {.family = valkey ? Family::kValkey : Family::kRedis,
              .number = static_cast<int>(*number)};
  stage_ = Stage::kRecords;
}

void Loader::read_record(Reader& in) {
  const auto first = in.fixed<uint8_t>();
  if (!in.ok()) return;
  switch (static_cast<Opcode>(first)) {
    case Opcode::kAux: return read_aux(in);
    case Opcode::kModuleAux: return skip_module_aux(in);
    case Opcode::kSlotInfo: return skip_lengths(in, 3);
    case Opcode::kResizeDb: return skip_lengths(in, 2);
    case Opcode::kIdle: next_usage_ = usage_.idle_for(static_cast<int64_t>(in.length())); return;
    case Opcode::kFrequency: next_usage_ = usage_.used_as_often(in.fixed<uint8_t>()); return;
    case Opcode::kDeadlineMs: deadline_ = std::min(in.fixed<int64_t>(), kNever - 1); return;
    case Opcode::kDeadlineSeconds: deadline_ = int64_t{in.fixed<int32_t>()} * 1000; return;
    case Opcode::kFunctionLibrary:
      if (const auto code = in.string(); in.ok()) loaded_.metadata.libraries.emplace_back(code);
      return;
    case Opcode::kSelectDb: {
      const uint64_t db = in.length();
      if (db >= settings_.databases) {
        in.damaged(
            fmt::format("it uses database {}, but 'databases' is {}", db, settings_.databases));
      }
      if (!in.ok()) return;
      insert_pending(in);
      db_ = db;
      return;
    }
    case Opcode::kEnd:
      insert_pending(in);
      stage_ = version_.number >= kFirstVersionWithChecksum ? Stage::kChecksum : Stage::kDone;
      return;
    case Opcode::kValkeySlotImport:
      if (version_.family == Family::kValkey) return skip_slot_import(in);
      break;
  }
  if (first > 200) return in.damaged(fmt::format("unknown opcode {}", first));
  read_key(in, first);
}

void Loader::read_aux(Reader& in) {
  constexpr size_t kIdLength = 40;
  const std::string_view name = in.string();
  const std::string_view value = in.string();
  if (!in.ok()) return;
  if (name == "lua") loaded_.metadata.scripts.emplace_back(value);
  if (name == "repl-id" && value.size() == kIdLength && is_one_word(value)) position_.id = value;
  if (name == "repl-offset") position_.offset = parse_int(value).value_or(-1);
  if (name == "repl-stream-db") position_.db = parse_uint(value).value_or(0);
  if (position_.db >= settings_.databases || position_.offset > INT64_MAX / 2) {
    in.damaged("its replication position is out of range");
  }
}

void Loader::read_key(Reader& in, uint8_t type) {
  const std::string_view key = in.string();
  if (type == static_cast<uint8_t>(Type::kString)) {
    const std::string_view string = in.string();
    if (in.ok()) add(in, Entry::make(key, string, std::exchange(deadline_, kNever)));
    return;
  }
  if (static_cast<Type>(type) == Type::kModule || static_cast<Type>(type) == Type::kModulePreview) {
    return in.damaged(fmt::format("key {} has type '{}' of a module, and Baton has no modules",
                                  key_for_message(key), module_name(in.length())));
  }
  if (!in.ok()) return;
  key_ = key;
  decoder_ = decoder_for(static_cast<Type>(type), version_, settings_);
  if (!decoder_) in.damaged(fmt::format("key {} has unknown type {}", key_for_message(key), type));
}

void Loader::read_value_piece(Reader& in) {
  std::unique_ptr<Value> value = decoder_->step(in);
  if (!in.damage().empty()) return in.name_damaged("key " + key_for_message(key_));
  if (!in.ok() || !value) return;
  decoder_.reset();
  const UnixMs deadline = std::exchange(deadline_, kNever);
  // Old versions of Redis could save a collection with nothing in it.
  if (value->size() == 0 && value->type() != ValueType::kStream) return next_usage_.reset();
  add(in, Entry::make(key_, std::move(value), deadline));
}

void Loader::add(Reader& in, Entry::Owner entry) {
  entry->set_usage(std::exchange(next_usage_, std::nullopt).value_or(usage_.fresh()));
  const uint64_t hash = hash_bytes(entry->key());
  loaded_.dataset[db_]->keys().prefetch_bucket(hash);
  pending_.emplace_back(std::move(entry), hash);
  if (pending_.size() == kPrefetchDepth) insert_pending(in);
}

void Loader::insert_pending(Reader& in) {
  Contents& contents = *loaded_.dataset[db_];
  for (const auto& [entry, hash] : pending_) contents.keys().prefetch_item(hash);
  for (auto& [entry, hash] : pending_) {
    if (contents.keys().find(entry->key()) != nullptr) {
      in.damaged(fmt::format("key {} appears twice", key_for_message(entry->key())));
      break;
    }
    contents.insert(std::move(entry), hash);
    ++key_count_;
  }
  pending_.clear();
}

}  // namespace baton::rdb
