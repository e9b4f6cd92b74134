#pragma once

#include "base/buffer.h"
#include "config/persistence_settings.h"
#include "persistence/rdb/codec.h"
#include "persistence/rdb/metadata.h"
#include "store/snapshot.h"
#include "store/usage.h"

namespace baton::rdb {

// Turns the entries of a snapshot into an RDB file, in the oldest version that holds them.
class Encoder final : public SnapshotSink {
 public:
  // Writes the header. `family` matters only if hash fields have deadlines.
  Encoder(const Dataset& dataset, const Metadata& metadata, const PersistenceSettings& settings,
          const Usage& usage, Family family);

  void save(size_t db, const Entry& entry) override;
  void begin_parts(size_t db, const Entry& entry) override;
  bool save_next_part() override;
  void finish();

  size_t pending() const { return out_.size(); }
  size_t memory() const { return out_.capacity() + aside_.capacity(); }
  // Hands over the bytes written since the last call.
  void drain(FunctionRef<void(std::string_view)> take);

 private:
  Writer writer(Buffer& buffer) const { return {buffer, version_, compress_}; }
  void write_header(const Dataset& dataset, const Metadata& metadata);
  void write_key(Writer& out, size_t& selected, size_t db, const Entry& entry) const;

  const Usage& usage_;
  Version version_;
  bool compress_;
  bool checksum_;
  uint64_t crc_ = 0;
  Buffer out_;
  size_t selected_ = SIZE_MAX;

  // A record cannot be interrupted, so while a value is written in parts, other entries wait aside.
  const Value* in_parts_ = nullptr;
  WriteCursor cursor_;
  Buffer aside_;
  size_t selected_aside_ = SIZE_MAX;
};

Type type_of(const Entry& entry, Version version);
void write_value(Writer& out, const Entry& entry);

}  // namespace baton::rdb
