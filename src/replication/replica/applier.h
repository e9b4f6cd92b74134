#pragma once

#include <memory>

#include "base/result.h"
#include "io/connection.h"
#include "persistence/rdb/metadata.h"
#include "protocol/request_parser.h"

namespace baton {

// What a replica needs from the layers above it: someone to run its primary's commands.
class Applier {
 public:
  virtual ~Applier() = default;

  // Replaces all data. If it fails, nothing has changed.
  virtual Result<> install(rdb::Loaded loaded) = 0;

  // A stream starts, with `db` selected, and ends. Its end discards an open transaction.
  virtual void begin_stream(const std::shared_ptr<io::Connection>& connection, size_t db) = 0;
  virtual void end_stream() = 0;

  // While it is not, commands wait; the connection is woken when that changes.
  virtual bool ready() const = 0;
  virtual void prepare(const RequestBatch& batch) = 0;
  // An error means that this node's data may now differ from its primary's.
  virtual Result<> apply(Request request) = 0;
  virtual bool in_transaction() const = 0;
  virtual size_t selected_db() const = 0;
};

}  // namespace baton
