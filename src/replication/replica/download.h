#pragma once

#include <cstdint>
#include <string>

#include "base/buffer.h"
#include "persistence/rdb/loader.h"

namespace baton {

// Receives a full sync, in any of the three framings of wire.h, and loads it as it arrives.
class Download {
 public:
  Download(const StoreSettings& settings, size_t most_stream_bytes)
      : loader_(settings, true), most_stream_bytes_(most_stream_bytes) {}

  // Consumes what it can, and returns whether the snapshot is whole. Then `input` holds the stream
  // that follows the snapshot, from its first byte.
  Result<bool> read(Buffer& input);

  rdb::Loader& loader() { return loader_; }
  const rdb::Loader& loader() const { return loader_; }
  // Zero unless the primary has said.
  uint64_t total_bytes() const { return size_; }

 private:
  enum class Framing : uint8_t { kUnknown, kSized, kMarked, kInterleaved };

  Result<> read_preamble(Buffer& input);
  Result<bool> read_sized(Buffer& input);
  Result<bool> read_marked(Buffer& input);
  Result<bool> read_interleaved(Buffer& input);
  Result<> load(Buffer& from, uint64_t most = UINT64_MAX);

  rdb::Loader loader_;
  size_t most_stream_bytes_;
  Framing framing_ = Framing::kUnknown;
  uint64_t size_ = 0;
  std::string mark_;
  Buffer snapshot_;
  Buffer stream_;
};

}  // namespace baton
