#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "persistence/rdb/metadata.h"
#include "protocol/request.h"

// How the log records where its data stands in the replication stream, wherever it is cut.
//
// Its commands are the stream's own bytes, so each one advances the offset by its size. Wherever
// the two part, an anchor says where the stream stands:
//
//   #BATON-POS:1:<id>:<offset>:<db>     or     #BATON-POS:1:unknown
//
// Redis skips such lines. Each is followed by a SELECT that is not counted.
//
// Redis starts whatever it appends with SELECT in capitals, alone or right after MULTI. In those
// two places Baton writes lower case, so capitals there mean that the position is lost.
namespace baton::aof {

void write_anchor(std::string& out, const std::optional<rdb::StreamPosition>& position, size_t db);
// `resp` is whole commands.
void write_commands(std::string& out, std::string_view resp);

// Whether a command of this name is for the link or for subscribers, and changes no data.
bool is_transient(std::string_view name);
// The name of the first command in `resp`. Empty unless that is an array with something in it.
std::string_view first_name(std::string_view resp);

// Follows the position through the files of a log.
class PositionTracker {
 public:
  void on_snapshot(const std::optional<rdb::StreamPosition>& position) { position_ = position; }
  void on_new_file() { anchored_ = false; }
  void on_annotation(std::string_view line);
  // `ends_unit` is false from a MULTI until its EXEC.
  void on_command(Request request, size_t wire_size, bool ends_unit);

  // After the last whole unit.
  const std::optional<rdb::StreamPosition>& position() const { return position_; }

 private:
  // What has been read of the unit that is not whole yet.
  struct Unit {
    size_t commands = 0;
    int64_t bytes = 0;
    std::optional<size_t> db;
    bool foreign = false;
  };

  std::optional<rdb::StreamPosition> position_;
  Unit unit_;
  bool anchored_ = false;
  bool follows_anchor_ = false;
};

}  // namespace baton::aof
