#include "replication/replica/download.h"

#include "base/numbers.h"
#include "base/text.h"
#include "replication/wire.h"

namespace baton {

Result<bool> Download::read(Buffer& input) {
  if (framing_ == Framing::kUnknown) {
    if (const auto read = read_preamble(input); !read) return read.failure();
  }
  switch (framing_) {
    case Framing::kSized: return read_sized(input);
    case Framing::kMarked: return read_marked(input);
    case Framing::kInterleaved: return read_interleaved(input);
    default: return false;
  }
}

Result<> Download::read_preamble(Buffer& input) {
  constexpr size_t kLongest = kKiB;
  constexpr std::string_view kMarked = "$EOF:";
  while (input.view().starts_with('\n')) input.consume(1);
  const std::string_view line = input.view().substr(0, input.view().find("\r\n"));
  if (line.size() == input.size() && line.size() < kLongest) return {};

  const auto size = line.starts_with('$') ? parse_uint(line.substr(1)) : std::nullopt;
  if (size) {
    framing_ = Framing::kSized;
    size_ = *size;
  } else if (line.starts_with(kMarked)) {
    framing_ = Framing::kMarked;
    mark_ = line.substr(kMarked.size());
  } else if (line == wire::kInterleaved) {
    framing_ = Framing::kInterleaved;
  } else {
    return fail("instead of a snapshot it sent {}", quote(line.substr(0, 200)));
  }
  input.consume(std::min(input.size(), line.size() + 2));
  return {};
}

Result<bool> Download::read_sized(Buffer& input) {
  if (const auto loaded = load(input, size_ - loader_.offset()); !loaded) return loaded.failure();
  const uint64_t left = size_ - loader_.offset();
  if (loader_.done() && left > 0) return fail("its snapshot is shorter than it announced");
  if (!loader_.done() && input.size() >= left) return tl::unexpected(loader_.unexpected_end());
  return loader_.done();
}

Result<bool> Download::read_marked(Buffer& input) {
  if (const auto loaded = load(input); !loaded) return loaded.failure();
  if (!loader_.done() || input.size() < mark_.size()) return false;
  if (!input.view().starts_with(mark_)) return fail("its snapshot does not end with its mark");
  input.consume(mark_.size());
  return true;
}

Result<bool> Download::read_interleaved(Buffer& input) {
  while (input.size() >= wire::kFrameHeaderBytes) {
    const auto kind = baton::load<wire::Frame>(input.view().data());
    const size_t size = baton::load<uint32_t>(input.view().data() + 1);
    if (size > wire::kLargestFrame) return fail("it sent a frame that is too large");
    if (input.size() - wire::kFrameHeaderBytes < size) break;
    const std::string_view bytes = input.view().substr(wire::kFrameHeaderBytes, size);
    input.consume(wire::kFrameHeaderBytes + size);

    if (kind == wire::Frame::kSnapshot && !loader_.done()) {
      snapshot_.append(bytes);
      if (const auto loaded = load(snapshot_); !loaded) return loaded.failure();
    } else if (kind == wire::Frame::kStream) {
      stream_.append(bytes);
      if (stream_.size() > most_stream_bytes_) {
        return fail("the writes made meanwhile exceed replica-full-sync-buffer-limit");
      }
    } else if (kind == wire::Frame::kEnd && loader_.done()) {
      stream_.append(input.view());
      input.swap(stream_);
      return true;
    } else {
      return fail("it sent a frame out of place");
    }
  }
  return false;
}

Result<> Download::load(Buffer& from, uint64_t most) {
  const auto used = loader_.feed(from.view().substr(0, most));
  if (!used) return fail("its snapshot cannot be loaded: {}", used.message());
  from.consume(*used);
  return {};
}

}  // namespace baton
