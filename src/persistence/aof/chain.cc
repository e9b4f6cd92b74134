#include "persistence/aof/chain.h"

#include <algorithm>
#include <tuple>

#include "persistence/draft_file.h"

namespace baton::aof {

using Mode = io::FileSystem::Mode;

Result<> Increment::append(std::string_view bytes) {
  if (has_stray_bytes_) {
    if (auto cut = file_->truncate(size_); !cut) return cut;
  }
  auto appended = file_->append(bytes);
  has_stray_bytes_ = !appended && !file_->truncate(size_);
  if (appended) size_ += bytes.size();
  return appended;
}

Result<> Increment::sync() {
  const std::scoped_lock lock(sync_mutex_);
  if (sync_result_) sync_result_ = file_->sync();
  return sync_result_;
}

// A process that was killed may have left any of what was loaded in the page cache only.
Result<> Chain::resume(Manifest manifest) {
  manifest_ = std::move(manifest);
  listed_ = true;
  if (auto surveyed = survey(); !surveyed) return surveyed;
  if (auto measured = measure(); !measured) return measured;
  if (manifest_.increments.empty()) return begin_increment();

  auto file = files_.open(location_.path_of(manifest_.increments.back().file), Mode::kAppend);
  if (!file) return file.failure();
  const auto size = (*file)->size();
  if (!size) return size.failure();
  increment_ = std::make_shared<Increment>(std::move(*file), *size);
  if (auto synced = increment_->sync(); !synced) return synced;
  return files_.sync_directory_of(location_.manifest_path());
}

void Chain::append(std::string_view bytes, Mark mark) {
  received_ = mark;
  if (!increment_ || status_.spoiled) return;
  unwritten_ += bytes;
  std::ignore = flush();
}

Result<> Chain::sync() { return increment_ ? flush_and_sync() : Result<>(); }

void Chain::let_go() {
  increment_.reset();
  listed_ = can_commit_ = status_.spoiled = false;
  unwritten_ = std::string();
  status_.error.clear();
}

Result<> Chain::flush() {
  if (status_.spoiled) return fail("{}", status_.error);
  if (!unwritten_.empty()) {
    if (auto appended = increment_->append(unwritten_); !appended) {
      status_.error = appended.message();
      return appended;
    }
  }
  if (listed_) {
    status_.size += unwritten_.size();
    status_.written = received_;
  }
  unwritten_.clear();
  if (unwritten_.capacity() > kMiB) unwritten_.shrink_to_fit();
  status_.error.clear();
  return {};
}

Result<> Chain::flush_and_sync() {
  if (auto flushed = flush(); !flushed) return flushed;
  auto synced = increment_->sync();
  if (!synced) {
    status_.error = synced.message();
    status_.spoiled = true;
  } else if (listed_) {
    status_.synced = status_.written;
  }
  return synced;
}

Result<std::string> Chain::plan_base() {
  if (auto surveyed = survey(); !surveyed) return surveyed.failure();
  if (!files_.exists(location_.manifest_path())) {
    const auto sign = files_.open(location_.beginning_path(), Mode::kCreate);
    if (!sign) return sign.failure();
    if (auto synced = files_.sync_directory_of(location_.beginning_path()); !synced) {
      return synced.failure();
    }
  }
  ++sequence_;
  const std::string file = fmt::format("{}.{}.base.rdb", location_.name, sequence_);
  planned_ = {.base = Manifest::Part{.file = file, .sequence = sequence_}};
  can_commit_ = true;
  return location_.path_of(file);
}

// If it fails, appending goes on where it was.
Result<> Chain::begin_increment() {
  can_commit_ = false;
  if (auto synced = sync(); !synced) return synced;
  if (!planned_.base) ++sequence_;
  const Manifest::Part part{.file = fmt::format("{}.{}.incr.aof", location_.name, sequence_),
                            .sequence = sequence_};
  auto file = files_.open(location_.path_of(part.file), Mode::kCreate);
  if (!file) return file.failure();
  if (auto synced = files_.sync_directory_of(location_.manifest_path()); !synced) return synced;
  if (listed_) {
    Manifest longer = manifest_;
    longer.increments.push_back(part);
    if (auto published = publish(std::move(longer)); !published) return published;
  }
  increment_ = std::make_shared<Increment>(std::move(*file), 0);
  planned_.increments = {part};
  can_commit_ = true;
  return {};
}

Result<> Chain::commit_base() {
  if (!std::exchange(can_commit_, false)) return fail("the new increment could not be started");
  const bool takes_over = increment_ && !listed_;
  if (takes_over) {
    if (auto synced = flush_and_sync(); !synced) return synced;
  }
  if (auto published = publish(planned_); !published) return published;
  if (takes_over) {
    listed_ = true;
    status_.written = status_.synced = received_;
  }
  std::ignore = files_.remove(location_.beginning_path());
  return measure();
}

// After a failure to publish, the manifest on the disk may be the old one or the new one.
std::vector<std::string> Chain::garbage() {
  const std::string path = location_.manifest_path();
  const auto on_disk = files_.exists(path) ? Manifest::read(files_, path) : Manifest{};
  const auto names = files_.list(location_.directory);
  if (!on_disk || !names || !files_.sync_directory_of(path)) return {};
  std::vector<std::string> paths;
  for (const std::string& name : *names) {
    const bool needed = on_disk->lists(name) || manifest_.lists(name);
    if (!needed && location_.sequence_of(name)) paths.push_back(location_.path_of(name));
  }
  return paths;
}

Chain::Status Chain::status() const {
  Status status = status_;
  if (listed_) status.increment = increment_;
  status.unwritten = unwritten_.size();
  return status;
}

Result<> Chain::survey() {
  const auto names = files_.list(location_.directory);
  if (!names) return names.failure();
  for (const std::string& name : *names) {
    const uint64_t sequence = location_.sequence_of(name).value_or(0);
    if (sequence <= INT64_MAX / 2) sequence_ = std::max(sequence_, sequence);
  }
  for (const auto& part : manifest_.parts()) sequence_ = std::max(sequence_, part.sequence);
  return {};
}

Result<> Chain::publish(Manifest manifest) {
  DraftFile draft(files_, location_.draft_path("manifest"));
  draft.append(manifest.text());
  if (auto published = draft.publish(location_.manifest_path()); !published) return published;
  manifest_ = std::move(manifest);
  return {};
}

Result<> Chain::measure() {
  uint64_t total = 0;
  for (const std::string& path : manifest_.paths_in(location_.directory)) {
    const auto size = io::size_of_file(files_, path);
    if (!size) return size.failure();
    total += *size;
  }
  status_.size = status_.settled_size = total;
  return {};
}

}  // namespace baton::aof
