#include "replication/backlog.h"

#include <algorithm>

#include "base/check.h"

namespace baton {

void Backlog::restart_at(Offset offset) {
  blocks_.clear();
  begin_ = end_ = offset;
}

void Backlog::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t used = static_cast<size_t>(end_ - begin_) % kBlockBytes;
    if (used == 0) blocks_.push_back(std::make_unique_for_overwrite<Block>());
    const std::string_view part = bytes.substr(0, kBlockBytes - used);
    copy_bytes(blocks_.back()->data() + used, part);
    end_ += static_cast<Offset>(part.size());
    bytes.remove_prefix(part.size());
  }
}

std::string_view Backlog::read(Offset offset) const {
  BATON_CHECK(offset >= begin_ && offset <= end_);
  if (offset == end_) return {};
  const auto position = static_cast<size_t>(offset - begin_);
  const size_t within = position % kBlockBytes;
  return {blocks_[position / kBlockBytes]->data() + within,
          std::min(kBlockBytes - within, static_cast<size_t>(end_ - offset))};
}

void Backlog::discard_before(Offset offset) {
  constexpr auto kStep = static_cast<Offset>(kBlockBytes);
  for (; begin_ + kStep <= std::min(offset, end_); begin_ += kStep) blocks_.pop_front();
}

}  // namespace baton
