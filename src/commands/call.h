#pragma once

#include <array>
#include <concepts>
#include <string>
#include <vector>

#include "base/numbers.h"
#include "commands/args.h"
#include "commands/command.h"
#include "protocol/reply.h"
#include "store/keyspace.h"

namespace baton {

class EffectLog;

// How a command tells replicas and the append-only file what it did. One that changed data is
// logged as it came, unless it gives a replacement. It must, if replaying it later or elsewhere
// could have another result: relative times, random choices, blocking, floating point.
class Effects {
 public:
  Effects(EffectLog& log, size_t db) : log_(log), db_(db) {}

  // May be called several times, and logs whether or not data changed.
  void replace_with(Request effect);
  // The words are strings or numbers.
  template <class... Words>
  void replace_with(std::string_view name, const Words&... words) {
    replace_with(Request(std::array<std::string_view, 1 + sizeof...(Words)>{name, word(words)...}));
  }
  void replace_with_joined(std::initializer_list<std::string_view> head, Request tail);
  void replace_with_nothing() { replaced_ = true; }
  bool replaced() const { return replaced_; }

 private:
  static std::string_view word(std::string_view text) { return text; }
  template <class T>
  requires std::is_arithmetic_v<T>
  static NumberText word(T number) { return NumberText(number); }

  EffectLog& log_;
  size_t db_;
  bool replaced_ = false;
};

// What a blocking command waits for.
struct Wait {
  std::vector<std::string> keys;
  // The command is run again when one of the keys changes and holds this type.
  ValueType type = ValueType::kList;
  // And also when one stops holding it.
  bool wake_on_removal = false;
  // Zero means none. When it passes, the reply is a null array.
  Micros timeout = 0;
  // Where the request states the timeout, so that it can be sent on with the time that is left.
  // That is in milliseconds for a stream, and otherwise in seconds.
  size_t timeout_index = 0;
  // What to run again, if not the same request: XREAD's "$" must become the id it stood for.
  OwnedRequest retry;
};

// Whoever sent the command.
class Caller {
 public:
  virtual ~Caller() = default;

  // Returns false if the caller cannot wait, as in a transaction or a script. Otherwise the handler
  // must return without a reply. If it blocks again when rerun, it keeps its place and deadline.
  virtual bool block(Wait wait) = 0;
};

// One run of a command: all that its handler may use. The arity has been checked.
struct Call {
  // Each of these replies with the error, if there is one, and says whether there was.
  bool bad_args() {
    if (args.failed()) reply.error(args.error());
    return args.failed();
  }
  template <class Lookup>
  bool bad_type(const Lookup& lookup) {
    if (lookup.wrong_type()) reply.error(errors::kWrongType);
    return lookup.wrong_type();
  }
  // What a primary accepted is never too long, whatever the limit is here.
  bool too_long(size_t string_size);
  // For a number of arguments that the arity alone cannot refuse.
  void wrong_arity();

  const StoreSettings& settings() const { return keyspace.settings(); }

  const CommandSpec& spec;
  // Starts after the name of the command or subcommand.
  Args args;
  Reply reply;
  Keyspace& keyspace;
  Database& db;
  Effects log;
  Caller& caller;
  void* owner = nullptr;
};

}  // namespace baton
