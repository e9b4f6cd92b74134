#include "persistence/aof/reader.h"

#include <algorithm>
#include <array>

#include "base/text.h"

namespace baton::aof {
namespace {

constexpr RequestLimits kLimits{.longest_bulk = UINT32_MAX};
constexpr size_t kLongestAnnotation = kKiB;
constexpr size_t kChunk = 128 * kKiB;

// The parser skips line breaks without looking at them.
bool has_line_breaks(Request request) {
  return std::ranges::all_of(request, [](std::string_view word) {
    return *(word.data() - 1) == '\n' && std::string_view(word.data() + word.size(), 2) == "\r\n";
  });
}

// A damaged length makes all the rest of a file look like one unfinished command.
bool ends_with_whole_command(std::string_view unfinished) {
  const size_t last = unfinished.rfind("\r\n*");
  if (last == std::string_view::npos) return false;
  const std::string_view rest = unfinished.substr(last + 2);
  RequestBatch batch;
  RequestParser().parse(rest, kLimits, 1, batch);
  return batch.size() == 1 && !batch[0].empty() && batch.wire_size(0) == rest.size();
}

// After a loss of power, a file may end in zeros where its size was recorded and its data was not.
Result<uint64_t> end_before_zeros(io::File& file, uint64_t begin, uint64_t end) {
  std::string chunk;
  while (end > begin) {
    chunk.assign(std::min<uint64_t>(kChunk, end - begin), '\0');
    end -= chunk.size();
    if (const auto count = file.read(end, chunk); !count) return count.failure();
    const size_t last = chunk.find_last_not_of('\0');
    if (last != std::string::npos) return end + last + 1;
  }
  return end;
}

}  // namespace

Result<> Reader::Tail::cut_off(io::FileSystem& files) const {
  const auto file = files.open(path, io::FileSystem::Mode::kAppend);
  if (!file) return file.failure();
  if (auto cut = (*file)->truncate(offset); !cut) return cut;
  return (*file)->sync();
}

Result<> Reader::open(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    const auto size = io::size_of_file(files_, path);
    if (!size) return size.failure();
    parts_.push_back({.path = path, .size = *size});
    total_bytes_ += *size;
  }
  return {};
}

Result<bool> Reader::step() {
  if (current_ == parts_.size()) return true;
  Result<> result;
  switch (stage_) {
    case Stage::kBetweenFiles: result = begin_file(); break;
    case Stage::kSnapshot: result = read_snapshot(); break;
    case Stage::kCommands: result = read_commands(); break;
  }
  if (!result) return result.failure();
  return false;
}

std::optional<rdb::StreamPosition> Reader::position() const {
  const auto& position = tracker_.position();
  return position && position->db < settings_.databases ? position : std::nullopt;
}

Result<> Reader::finish() {
  for (;;) {
    const auto done = step();
    if (!done) return done.failure();
    if (*done) return {};
  }
}

uint64_t Reader::bytes_read() const {
  return earlier_bytes_ + (snapshot_ ? snapshot_->loader().offset() : offset_);
}

Result<> Reader::begin_file() {
  const std::string& path = parts_[current_].path;
  auto file = files_.open(path, io::FileSystem::Mode::kRead);
  if (!file) return file.failure();
  file_ = std::move(*file);
  std::array<char, 5> start{};
  if (const auto count = file_->read(0, start); !count) return count.failure();
  const std::string_view magic(start.data(), start.size());
  const bool has_snapshot = magic == "REDIS" || magic == "VALKE" || path.ends_with(".base.rdb");
  if (current_ > 0 || !has_snapshot) return begin_commands(0);

  auto snapshot = RdbFileLoad::open(files_, path, settings_, check_crc_);
  if (!snapshot) return snapshot.failure();
  snapshot_ = std::move(*snapshot);
  stage_ = Stage::kSnapshot;
  return {};
}

Result<> Reader::read_snapshot() {
  const auto complete = snapshot_->step();
  if (!complete) return complete.failure();
  if (!*complete) return {};
  const auto snapshot = std::move(snapshot_);
  auto loaded = snapshot->finish();
  if (!loaded) return loaded.failure();
  snapshot_keys_ = snapshot->loader().key_count();
  tracker_.on_snapshot(loaded->metadata.position);
  if (const auto installed = target_.install(std::move(*loaded)); !installed) {
    return fail("cannot load {}: {}", parts_[current_].path, installed.message());
  }
  return begin_commands(snapshot->loader().offset());
}

Result<> Reader::begin_commands(uint64_t offset) {
  const auto end = end_before_zeros(*file_, offset, parts_[current_].size);
  if (!end) return end.failure();
  offset_ = whole_ = offset;
  end_ = *end;
  stage_ = Stage::kCommands;
  tracker_.on_new_file();
  target_.begin_file();
  return {};
}

// The parser takes an annotation for an inline command, which is as good a way as any to find its
// end, and keeps the batch going.
Result<> Reader::read_commands() {
  const auto at_record = [this] { return input_.view()[0] == '*' || input_.view()[0] == '#'; };
  constexpr std::string_view kNoRecord = "expected a command, which starts with '*'";
  if (input_.empty()) return fill();
  if (!at_record()) return damaged(kNoRecord);
  parser_.parse(input_.view(), kLimits, kBatchSize, batch_);
  if (!parser_.error().empty()) return damaged(parser_.error());
  if (batch_.size() == 0) return fill();
  target_.prepare(batch_);
  for (size_t i = 0; i < batch_.size(); ++i) {
    if (!at_record()) return damaged(kNoRecord);
    const std::string_view bytes = input_.view().substr(0, batch_.wire_size(i));
    auto taken = bytes[0] == '#' ? take_annotation(bytes) : take_command(batch_[i], bytes.size());
    if (!taken) return taken;
    consume(bytes.size());
  }
  return {};
}

Result<> Reader::take_annotation(std::string_view line) {
  if (line.size() > kLongestAnnotation) return damaged("an annotation is too long");
  tracker_.on_annotation(line);
  return {};
}

Result<> Reader::take_command(Request request, size_t wire_size) {
  if (request.empty()) return damaged("a command is empty");
  if (!has_line_breaks(request)) return damaged("an argument does not have its stated length");
  const std::string_view name = request[0];
  if (!is_transient(name)) {
    if (const auto applied = target_.apply(request); !applied) return damaged(applied.message());
  }
  if (same_word(name, "MULTI")) in_transaction_ = true;
  if (same_word(name, "EXEC") || same_word(name, "DISCARD")) in_transaction_ = false;
  tracker_.on_command(request, wire_size, !in_transaction_);
  ++command_count_;
  return {};
}

void Reader::consume(size_t size) {
  input_.consume(size);
  offset_ += size;
  if (!in_transaction_) whole_ = offset_;
}

Result<> Reader::fill() {
  const uint64_t from = offset_ + input_.size();
  if (from == end_) return end_file();
  const size_t wanted = std::min<uint64_t>(std::max(kChunk, input_.size()), end_ - from);
  const auto count = file_->read(from, input_.reserve(wanted).first(wanted));
  if (!count) return count.failure();
  if (*count == 0) return fail("{} shrank while it was being read", parts_[current_].path);
  input_.commit(*count);
  return {};
}

Result<> Reader::end_file() {
  const Part& part = parts_[current_];
  if (whole_ < part.size) {
    if (ends_with_whole_command(input_.view())) {
      return damaged("a length reaches past the commands that follow, and the end of the file");
    }
    if (!is_last_with_data()) return damaged("the file is cut short, but is not the last one");
    mark_tail();
    current_ = parts_.size() - 1;
  }
  earlier_bytes_ += part.size;
  offset_ = 0;
  ++current_;
  stage_ = Stage::kBetweenFiles;
  return {};
}

bool Reader::is_last_with_data() const {
  return earlier_bytes_ + parts_[current_].size == total_bytes_;
}

void Reader::mark_tail() {
  const Part& part = parts_[current_];
  tail_ = Tail{.path = part.path, .offset = whole_, .size = part.size - whole_};
}

Result<> Reader::damaged(std::string_view cause) {
  if (is_last_with_data()) mark_tail();
  return fail("cannot load {}: at offset {}: {}", parts_[current_].path, offset_, cause);
}

}  // namespace baton::aof
