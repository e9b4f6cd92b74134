#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/pinned.h"
#include "persistence/aof/position.h"
#include "persistence/rdb_file.h"
#include "protocol/request_parser.h"

namespace baton::aof {

// Reads the files of a log a step at a time. The first may begin with a snapshot.
class Reader : Pinned {
 public:
  // What the log is played into. A transaction that is cut short never gets its EXEC.
  class Target {
   public:
    virtual ~Target() = default;
    virtual Result<> install(rdb::Loaded loaded) = 0;
    // Each file starts in database 0.
    virtual void begin_file() = 0;
    // Announces up to kBatchSize requests, of which some may not be applied.
    virtual void prepare(const RequestBatch& batch) = 0;
    virtual Result<> apply(Request request) = 0;
  };

  // The end of a file, from after the last whole transaction that can be read.
  struct Tail {
    // Removes it from the file.
    Result<> cut_off(io::FileSystem& files) const;

    std::string path;
    uint64_t offset = 0;
    uint64_t size = 0;
  };

  static constexpr size_t kBatchSize = 16;

  Reader(io::FileSystem& files, const StoreSettings& settings, bool check_crc, Target& target)
      : files_(files), settings_(settings), check_crc_(check_crc), target_(target) {}

  Result<> open(const std::vector<std::string>& paths);
  // Returns whether all is read. Errors name the file, the offset and the cause.
  Result<bool> step();
  // All the remaining steps.
  Result<> finish();

  // When all is read: what a crash has left unfinished, if anything. After an error: the damage and
  // all that follows, if that is among the commands of the last file.
  const std::optional<Tail>& tail() const { return tail_; }
  std::optional<rdb::StreamPosition> position() const;
  uint64_t total_bytes() const { return total_bytes_; }
  uint64_t bytes_read() const;
  uint64_t command_count() const { return command_count_; }
  uint64_t snapshot_keys() const { return snapshot_keys_; }

 private:
  enum class Stage : uint8_t { kBetweenFiles, kSnapshot, kCommands };

  struct Part {
    std::string path;
    uint64_t size;
  };

  Result<> begin_file();
  Result<> read_snapshot();
  Result<> begin_commands(uint64_t offset);
  Result<> read_commands();
  Result<> take_annotation(std::string_view line);
  Result<> take_command(Request request, size_t wire_size);
  Result<> fill();
  Result<> end_file();
  void consume(size_t size);
  bool is_last_with_data() const;
  void mark_tail();
  Result<> damaged(std::string_view cause);

  io::FileSystem& files_;
  const StoreSettings& settings_;
  bool check_crc_;
  Target& target_;
  std::vector<Part> parts_;
  uint64_t total_bytes_ = 0;
  uint64_t earlier_bytes_ = 0;
  uint64_t command_count_ = 0;
  uint64_t snapshot_keys_ = 0;
  PositionTracker tracker_;
  std::optional<Tail> tail_;

  size_t current_ = 0;
  Stage stage_ = Stage::kBetweenFiles;
  std::unique_ptr<RdbFileLoad> snapshot_;
  std::unique_ptr<io::File> file_;
  Buffer input_;
  RequestParser parser_;
  RequestBatch batch_;
  // In the file: the front of `input_`, the end of the last whole unit, and the end of its text.
  uint64_t offset_ = 0;
  uint64_t whole_ = 0;
  uint64_t end_ = 0;
  bool in_transaction_ = false;
};

}  // namespace baton::aof
