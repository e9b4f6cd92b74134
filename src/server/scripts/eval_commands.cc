#include "server/scripts/eval_commands.h"

namespace baton {
namespace {

using scripting::Origin;

constexpr std::string_view kNoScriptError = "NOSCRIPT No matching script. Please use EVAL.";

void debug(Call& call) {
  if (call.args.take("NO")) return call.reply.ok();
  const bool known = call.args.take("YES") || call.args.take("SYNC");
  call.reply.error(known ? "ERR Baton has no script debugger" : "ERR Use SCRIPT DEBUG YES/SYNC/NO");
}

}  // namespace

bool read_flush_mode(Args& args) {
  if (!args.take("SYNC")) args.take("ASYNC");
  return !args.more();
}

// A script that cannot be told keeps its command's flags: it will fail, unless a transaction loads
// it first.
CommandFlags EvalCommands::flags_of(const Command& command, Request request) {
  if (command.handler == method<&EvalCommands::evalsha>) {
    const Script* script = cache_.find(request[1]);
    return script == nullptr ? command.flags : flags_with_script(command.flags, script->flags);
  }
  const auto declared = scripting::declared_flags(request[1]);
  return declared ? flags_with_script(command.flags, *declared) : command.flags;
}

void EvalCommands::eval(Client& client, Call& call) {
  const std::string_view source = call.args.next();
  scripting::Invocation invocation;
  read_keys_and_arguments(call.args, errors::kNotInteger, invocation);
  if (call.bad_args()) return;
  if (client.replays) sharing_.note_script_in_stream();
  const auto script = find_or_add(source, client);
  if (!script) return call.reply.error(script.message());
  run(**script, invocation, client, call);
}

void EvalCommands::evalsha(Client& client, Call& call) {
  const std::string_view digest = call.args.next();
  if (digest.size() != scripting::kDigestSize) return call.reply.error(kNoScriptError);
  scripting::Invocation invocation;
  read_keys_and_arguments(call.args, errors::kNotInteger, invocation);
  if (call.bad_args()) return;
  if (client.replays) sharing_.note_script_in_stream();
  Script* script = cache_.find(digest);
  if (script == nullptr) return call.reply.error(kNoScriptError);
  run(*script, invocation, client, call);
}

void EvalCommands::run(Script& script, scripting::Invocation& invocation, Client& client,
                       Call& call) {
  if (const auto compiled = compile(script, client); !compiled) {
    return call.reply.error(compiled.message());
  }
  sharing_.use(script, Origin::kEvaluated, client);
  invocation.name = script.digest;
  runner_.run(call, *engine_, script.code, script.flags, invocation);
}

// What a primary sends is compiled only when it is run, which most of it never is.
Result<EvalCommands::Script*> EvalCommands::find_or_add(std::string_view source,
                                                        const Client& client) {
  std::string digest = scripting::digest_of(source);
  if (Script* known = cache_.find(digest)) return known;
  const auto flags = scripting::declared_flags(source);
  if (!flags) return flags.failure();
  Script script{.digest = std::move(digest), .source = std::string(source), .flags = *flags};
  if (const auto compiled = client.replays ? Result<>() : compile(script, client); !compiled) {
    return compiled.failure();
  }
  return &sharing_.add(std::move(script));
}

Result<> EvalCommands::compile(Script& script, const Client& client) {
  const size_t limit = runner_.memory_limit(client.replays);
  // Other scripts' code must not take up the room that this one may need.
  if (engine_->memory() > limit / 2) renew_engine();
  if (script.code) return {};
  auto code = engine_->compile_script(script.source, {.memory = limit});
  if (!code) return code.failure();
  script.code = std::move(*code);
  return {};
}

void EvalCommands::renew_engine() {
  cache_.for_each([](Script& script) { script.code = {}; });
  engine_ = std::make_unique<scripting::Engine>();
}

void EvalCommands::load(Client& client, Call& call) {
  const auto script = find_or_add(call.args.next(), client);
  if (!script) return call.reply.error(script.message());
  sharing_.use(**script, Origin::kLoaded, client);
  call.reply.bulk((*script)->digest);
}

void EvalCommands::exists(Client& /*client*/, Call& call) {
  call.reply.array(call.args.remaining());
  for (const auto digest : call.args.rest()) call.reply.integer(cache_.find(digest) != nullptr);
}

void EvalCommands::flush(Client& client, Call& call) {
  if (!read_flush_mode(call.args)) {
    return call.reply.error("ERR SCRIPT FLUSH only support SYNC|ASYNC option");
  }
  sharing_.flush(client);
  renew_engine();
  call.log.replace_with("SCRIPT", "FLUSH");
  call.reply.ok();
}

void EvalCommands::kill(Client& /*client*/, Call& call) {
  runner_.kill(call, scripting::Kind::kScript);
}

Family EvalCommands::commands() {
  using E = EvalCommands;
  constexpr CommandFlags kShared = kMayReplicate | kUsesData;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"eval", method<&E::eval>, -3, kRunsScript | kMayReplicate,
       {keys_counted_at(2, kReadsAndUpdates)},
       "script numkeys:int [key...] [arg...]", "Runs a Lua script."},
      {"eval_ro", method<&E::eval>, -3, kRunsScript | kReadOnly, {keys_counted_at(2, kReads)},
       "script numkeys:int [key...] [arg...]", "Runs a Lua script that may not write."},
      {"evalsha", method<&E::evalsha>, -3, kRunsScript | kMayReplicate,
       {keys_counted_at(2, kReadsAndUpdates)},
       "sha1 numkeys:int [key...] [arg...]", "Runs a cached script."},
      {"evalsha_ro", method<&E::evalsha>, -3, kRunsScript | kReadOnly, {keys_counted_at(2, kReads)},
       "sha1 numkeys:int [key...] [arg...]", "Runs a cached script that may not write."},
      {"script|load", method<&E::load>, 3, kShared | kStale, {},
       "script", "Caches a script, here and on the replicas."},
      {"script|exists", method<&E::exists>, -3, 0, {},
       "sha1...", "Tells which scripts are cached."},
      {"script|flush", method<&E::flush>, -2, kShared, {},
       "[ASYNC|SYNC]", "Empties the script cache, here and on the replicas."},
      {"script|kill", method<&E::kill>, 2, kAllowBusy | kStale, {},
       "", "Ends a busy script that has not written."},
      {"script|debug", debug, 3, 0, {},
       "(YES|SYNC|NO)", "Accepts only NO: there is no debugger."},
  });
  // clang-format on
  return {"scripting", category::kScripting | kNoScript, kCommands, this};
}

}  // namespace baton
