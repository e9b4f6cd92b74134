#pragma once

#include <functional>

#include "persistence/aof/writer.h"
#include "replication/node.h"

namespace baton {

// Decides what goes into the append-only file. That is the replication stream itself whenever the
// stream accounts for every change to the data, so that the file knows its position. Otherwise it
// is this node's own effects.
class Journal final : private EffectSink, private ReplicationStream::Mirror, Pinned {
 public:
  // `on_gap` is called when the data has changed in a way that the file cannot be told.
  Journal(io::Loop& loop, EffectLog& log, Node& node, aof::Writer& writer,
          std::function<void()> on_gap);
  ~Journal() override;

  void start();
  void stop();
  // Records where the stream stands. Every file must start with this.
  void anchor();

  // The last unit that this node made itself, and so the last that a client can be waiting for.
  uint64_t last_own_unit() const { return last_own_unit_; }
  // How far the stream, under its present id, is synced. -1 if not at all.
  Offset synced_offset() const;

 private:
  enum class Source : uint8_t { kNone, kStream, kEffects };

  void append(std::string_view resp) override;
  void end_unit(size_t db) override;
  void on_stream_bytes(std::string_view resp) override;
  void on_stream_unit_end() override;
  void on_new_history() override;

  Source source() const;
  void anchor_to(Source from);
  void take(Source from, std::string_view resp);
  void finish_unit(Source from);

  EffectLog& log_;
  Node& node_;
  aof::Writer& writer_;
  std::function<void()> on_gap_;
  io::Timer ticker_;

  // What the file goes on with. After bytes that were left out of it, nothing until it is anchored.
  Source anchored_to_ = Source::kNone;
  // Where the unit that is arriving comes from, and whether it is being written.
  Source arriving_ = Source::kNone;
  bool keeping_ = false;
  bool diverged_ = false;
  size_t effects_db_ = 0;
  uint64_t last_own_unit_ = 0;
  uint64_t history_unit_ = 0;
};

}  // namespace baton
