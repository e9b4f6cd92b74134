#include "server/scripts/function_commands.h"

#include <bit>

#include "base/glob.h"
#include "server/scripts/eval_commands.h"

namespace baton {
namespace {

void too_many_words(Call& call) {
  call.reply.error(
      "ERR unknown subcommand or wrong number of arguments for '{}'. Try FUNCTION HELP.",
      call.args[1]);
}

void describe(Reply& reply, const scripting::Registration& function) {
  reply.map(3);
  reply.bulk("name");
  reply.bulk(function.name);
  reply.bulk("description");
  function.description ? reply.bulk(*function.description) : reply.null();
  reply.bulk("flags");
  reply.set(static_cast<size_t>(std::popcount(function.flags)));
  for (const std::string_view name : scripting::kFlagNames) {
    if ((function.flags & scripting::flag_named(name)) != 0) reply.status(name);
  }
}

void describe(Reply& reply, std::string_view name, const scripting::Library& library,
              bool with_code) {
  reply.map(with_code ? 4 : 3);
  reply.bulk("library_name");
  reply.bulk(name);
  reply.bulk("engine");
  reply.bulk("LUA");
  reply.bulk("functions");
  reply.array(library.functions.size());
  for (const auto& function : library.functions) describe(reply, function);
  if (!with_code) return;
  reply.bulk("library_code");
  reply.bulk(library.code);
}

void describe(Reply& reply, const ScriptRunner::Run& run) {
  reply.map(3);
  reply.bulk("name");
  reply.bulk(run.name);
  reply.bulk("command");
  reply.bulks(run.request);
  reply.bulk("duration_ms");
  reply.integer((monotonic_now() - run.started_at) / kMillisecond);
}

}  // namespace

CommandFlags FunctionCommands::flags_of(const Command& command, Request request) const {
  const auto* function = libraries_.find(request[1]);
  return function == nullptr ? command.flags : flags_with_script(command.flags, function->flags);
}

Result<> FunctionCommands::install(std::span<const std::string> codes) {
  const auto loaded = load_all(codes, Policy::kFlush, true);
  if (!loaded) return fail("a function library does not load: {}", loaded.message());
  return {};
}

// A library that loaded in time elsewhere must load here too, on however slow a machine.
Result<> FunctionCommands::load_all(std::span<const std::string> codes, Policy policy,
                                    bool replays) {
  return libraries_.load(codes, policy, runner_.memory_limit(replays),
                         replays ? 60 * kSecond : kSecond / 2);
}

void FunctionCommands::record_change(Call& call) {
  call.log.replace_with(call.args.all());
  saver_.count_change();
}

void FunctionCommands::fcall(Client& /*client*/, Call& call) {
  const auto* function = libraries_.find(call.args.next());
  if (function == nullptr) return call.reply.error("ERR Function not found");
  scripting::Invocation invocation{.kind = scripting::Kind::kFunction, .name = function->name};
  read_keys_and_arguments(call.args, "ERR Bad number of keys provided", invocation);
  if (call.bad_args()) return;
  runner_.run(call, libraries_.engine(), function->callback, function->flags, invocation);
}

void FunctionCommands::load(Client& client, Call& call) {
  Policy policy = Policy::kAppend;
  while (call.args.take("REPLACE", 1)) policy = Policy::kReplace;
  if (call.args.remaining() > 1) {
    return call.reply.error("ERR Unknown option given: {}", call.args.next());
  }
  const std::string code(call.args.next());
  const auto loaded = load_all({&code, 1}, policy, client.replays);
  if (!loaded) return call.reply.error(loaded.message());
  record_change(call);
  call.reply.bulk(*scripting::declared_name(code));
}

void FunctionCommands::remove(Client& /*client*/, Call& call) {
  if (!libraries_.remove(call.args.next())) return call.reply.error("ERR Library not found");
  record_change(call);
  call.reply.ok();
}

void FunctionCommands::flush(Client& /*client*/, Call& call) {
  if (call.args.remaining() > 1) return too_many_words(call);
  if (!read_flush_mode(call.args)) {
    return call.reply.error("ERR FUNCTION FLUSH only supports SYNC|ASYNC option");
  }
  libraries_.clear();
  record_change(call);
  call.reply.ok();
}

void FunctionCommands::dump(Client& /*client*/, Call& call) {
  call.reply.bulk(scripting::dump_libraries(libraries_.codes()));
}

void FunctionCommands::restore(Client& client, Call& call) {
  const std::string_view payload = call.args.next();
  if (call.args.remaining() > 1) return too_many_words(call);
  Policy policy = Policy::kAppend;
  if (call.args.take("FLUSH")) {
    policy = Policy::kFlush;
  } else if (call.args.take("REPLACE")) {
    policy = Policy::kReplace;
  } else if (call.args.more() && !call.args.take("APPEND")) {
    return call.reply.error(
        "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.");
  }
  const auto codes = scripting::parse_libraries(payload);
  if (!codes) return call.reply.error(codes.message());
  const auto loaded = load_all(*codes, policy, client.replays);
  if (!loaded) return call.reply.error(loaded.message());
  record_change(call);
  call.reply.ok();
}

void FunctionCommands::list(Client& /*client*/, Call& call) {
  std::optional<std::string_view> pattern;
  bool with_code = false;
  while (call.args.more()) {
    if (!with_code && call.args.take("WITHCODE")) {
      with_code = true;
    } else if (!pattern && call.args.take("LIBRARYNAME")) {
      if (!call.args.more()) call.args.fail("ERR library name argument was not given");
      pattern = call.args.next();
    } else {
      call.args.fail(fmt::format("ERR Unknown argument {}", call.args.next()));
    }
  }
  if (call.bad_args()) return;
  const Reply::Mark mark = call.reply.mark();
  size_t count = 0;
  for (const auto& [name, library] : libraries_.all()) {
    if (pattern && !glob_match_any_case(*pattern, name)) continue;
    describe(call.reply, name, *library, with_code);
    ++count;
  }
  call.reply.array_at(mark, count);
}

void FunctionCommands::stats(Client& /*client*/, Call& call) {
  Reply& reply = call.reply;
  const auto& run = runner_.running();
  if (run && run->kind != scripting::Kind::kFunction) return reply.error(busy_error(run->kind));
  reply.map(2);
  reply.bulk("running_script");
  run ? describe(reply, *run) : reply.null();
  reply.bulk("engines");
  reply.map(1);
  reply.bulk("LUA");
  reply.map(2);
  reply.bulk("libraries_count");
  reply.integer(libraries_.all().size());
  reply.bulk("functions_count");
  reply.integer(libraries_.function_count());
}

void FunctionCommands::kill(Client& /*client*/, Call& call) {
  runner_.kill(call, scripting::Kind::kFunction);
}

Family FunctionCommands::commands() {
  using F = FunctionCommands;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"fcall", method<&F::fcall>, -3, kRunsScript | kMayReplicate,
       {keys_counted_at(2, kReadsAndUpdates)},
       "function numkeys:int [key...] [arg...]", "Runs a function."},
      {"fcall_ro", method<&F::fcall>, -3, kRunsScript | kReadOnly, {keys_counted_at(2, kReads)},
       "function numkeys:int [key...] [arg...]", "Runs a function that does not write."},
      {"function|load", method<&F::load>, -3, kGrows, {},
       "[REPLACE] function-code", "Adds a library of functions."},
      {"function|delete", method<&F::remove>, 3, kWrite, {},
       "library-name", "Removes a library."},
      {"function|flush", method<&F::flush>, -2, kWrite, {},
       "[ASYNC|SYNC]", "Removes all libraries."},
      {"function|dump", method<&F::dump>, 2, 0, {},
       "", "Serializes all libraries."},
      {"function|restore", method<&F::restore>, -3, kGrows, {},
       "serialized-value [FLUSH|APPEND|REPLACE]", "Loads all the libraries of a dump, or none."},
      {"function|list", method<&F::list>, -2, 0, {},
       "[LIBRARYNAME library-name-pattern] [WITHCODE]", "Describes libraries and their functions."},
      {"function|stats", method<&F::stats>, 2, kAllowBusy, {},
       "", "Describes the function that is running, and counts the others."},
      {"function|kill", method<&F::kill>, 2, kAllowBusy | kStale, {},
       "", "Ends a busy function that has not written."},
  });
  // clang-format on
  return {"scripting", category::kScripting | kNoScript, kCommands, this};
}

}  // namespace baton
