#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"
#include "persistence/rdb/codec.h"
#include "persistence/rdb/metadata.h"
#include "store/usage.h"

namespace baton::rdb {

// Builds a dataset from an RDB file that arrives in pieces, from a disk or a socket. The dataset is
// a new one, so a load that fails has harmed nothing.
class Loader {
 public:
  Loader(const StoreSettings& settings, bool check_crc);

  // Returns how many bytes it used. Offer the rest again, with more after them. It uses none past
  // the end of the file. Errors name the offset and the cause.
  Result<size_t> feed(std::string_view input);
  bool done() const { return stage_ == Stage::kDone; }
  // The error for input that ends before done().
  Error unexpected_end() const;

  uint64_t offset() const { return offset_; }
  uint64_t key_count() const { return key_count_; }
  // What has been loaded so far.
  Loaded take();

 private:
  enum class Stage : uint8_t { kHeader, kRecords, kChecksum, kDone };

  // Each of these changes state only if the reader is still ok at its end.
  void step(Reader& in);
  void read_header(Reader& in);
  void read_record(Reader& in);
  void read_aux(Reader& in);
  void read_key(Reader& in, uint8_t type);
  void read_value_piece(Reader& in);

  void add(Reader& in, Entry::Owner entry);
  void insert_pending(Reader& in);

  const StoreSettings& settings_;
  bool check_crc_;
  Stage stage_ = Stage::kHeader;
  Version version_;
  uint64_t offset_ = 0;
  uint64_t crc_ = 0;
  uint64_t key_count_ = 0;
  Usage usage_{settings_};

  Loaded loaded_;
  StreamPosition position_{.offset = -1};
  size_t db_ = 0;
  UnixMs deadline_ = kNever;
  std::optional<uint32_t> next_usage_;
  // The key whose value `decoder_` is reading.
  std::string key_;
  std::unique_ptr<Decoder> decoder_;
  // Entries wait here while their buckets are prefetched.
  std::vector<std::pair<Entry::Owner, uint64_t>> pending_;
};

}  // namespace baton::rdb
