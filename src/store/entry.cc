#include "store/entry.h"

#include <new>

#include "base/check.h"
#include "base/memory.h"
#include "base/numbers.h"

namespace baton {

void Entry::Destroy::operator()(Entry* entry) const {
  const std::unique_ptr<Value> value(entry->value());
  deallocate(entry);
}

Entry::Owner Entry::allocate_entry(size_t payload_bytes, UnixMs deadline) {
  const size_t deadline_bytes = deadline == kNever ? 0 : sizeof deadline;
  Owner entry(new (allocate(sizeof(Entry) + deadline_bytes + payload_bytes)) Entry);
  entry->has_deadline_ = deadline != kNever;
  entry->try_set_deadline(deadline);
  return entry;
}

Entry::Owner Entry::make(std::string_view key, std::string_view string, UnixMs deadline) {
  if (key.size() > kShortKeyMask || string.size() > kLongestShortString) {
    return make(key, std::make_unique<String>(string), deadline);
  }
  Owner entry = allocate_entry(key.size() + string.size(), deadline);
  entry->sizes_ = static_cast<uint32_t>(string.size() << kShortKeyBits | key.size());
  copy_bytes(copy_bytes(entry->after_deadline(), key), string);
  return entry;
}

Entry::Owner Entry::make(std::string_view key, std::unique_ptr<Value> value, UnixMs deadline) {
  BATON_CHECK(key.size() <= UINT32_MAX);
  Owner entry = allocate_entry(sizeof(Value*) + key.size(), deadline);
  entry->type_ = static_cast<uint32_t>(value->type()) & 7;
  entry->boxed_ = true;
  entry->sizes_ = static_cast<uint32_t>(key.size());
  store(entry->after_deadline(), value.release());
  copy_bytes(entry->after_deadline() + sizeof(Value*), key);
  return entry;
}

Entry::Owner Entry::remake(std::string_view key, UnixMs deadline) {
  Owner result;
  if (boxed_) {
    result = make(key, std::unique_ptr<Value>(value()), deadline);
    store<Value*>(after_deadline(), nullptr);
  } else {
    result = make(key, string(), deadline);
  }
  result->usage_ = usage_;
  return result;
}

Entry::Owner Entry::clone(std::string_view key) const {
  return boxed_ ? make(key, value()->clone(), deadline()) : make(key, string(), deadline());
}

std::string_view Entry::encoding() const {
  constexpr size_t kLongestEmbedded = 44;
  if (boxed_) return value()->encoding();
  if (parse_int(string())) return "int";
  return string().size() <= kLongestEmbedded ? "embstr" : "raw";
}

size_t Entry::memory(size_t samples) const {
  return allocated_size(this) + (boxed_ ? value()->memory(samples) : 0);
}

bool Entry::try_assign(std::string_view string, UnixMs deadline) {
  if (boxed_ || string.size() != this->string().size() || !try_set_deadline(deadline)) return false;
  copy_bytes(after_deadline() + key().size(), string);
  return true;
}

bool Entry::try_set_deadline(UnixMs deadline) {
  if (has_deadline_ != (deadline != kNever)) return false;
  if (has_deadline_) store(this + 1, deadline);
  return true;
}

}  // namespace baton
