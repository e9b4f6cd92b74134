// Sends the same random commands to Baton and to redis-server, and compares their replies, their
// keyspace notifications and their data. A run is a series of rounds, each with its own seed.
//
//   export BATON_SEED=7 BATON_COMMANDS=100000 BATON_ONLY=lists,strings,del
//   build/dev/integration-tests --test-case='differential*'

#include <algorithm>

#include "base/text.h"
#include "integration/differential/data.h"
#include "integration/differential/history.h"
#include "integration/differential/workload.h"
#include "support/test.h"

namespace baton::test {
namespace {

constexpr size_t kCommandsInRound = 2000;
constexpr size_t kStepsInBatch = 100;
constexpr int kMostFailedRounds = 8;
constexpr std::string_view kEndOfStep = "end-of-step";

// Thrown at a round's first difference, since later ones would mostly follow from it.
struct Mismatch {
  std::string description;
  Words words;
};

// One of the two servers.
struct Side {
  explicit Side(Program program)
      : server(program, {"notify-keyspace-events EAn"}), client(server), events(server) {
    // When a background sweep removes an expired key is each server's own affair.
    server.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
    // Redis times blocked clients out only this often.
    if (program == kRedis) server.must("CONFIG", "SET", "hz", 500);
    events.must("PSUBSCRIBE", "*");
  }

  // The notifications up to the end of the next step.
  Words receive_events() {
    Words lines;
    for (Response event = events.receive(); event[2] != kEndOfStep; event = events.receive()) {
      lines.push_back(event[2].text + " " + event[3].text);
    }
    return lines;
  }

  Server server;
  RawClient client;
  Client events;
};

// Some of Redis's commands overwrite or delete a key without noticing that it has expired.
Words without_removals(Words events) {
  std::erase_if(events, [](const std::string& event) {
    return contains(event, "__:expired ") || contains(event, "__:del ");
  });
  return events;
}

class Comparer {
 public:
  Comparer() : workload_({.undo = true, .only = filter_from_environment()}) {}

  // Returns the number of commands that it compared.
  size_t run_round(uint64_t seed) {
    prepare(seed);
    try {
      while (history_.size() < kCommandsInRound) {
        run_batch();
        collect_payloads();
      }
      const Data ours = read_data(ours_.server);
      for (const auto& [key, text] : differences(ours, read_data(theirs_.server), close_clocks)) {
        throw Mismatch{.description = text, .words = {key}};
      }
    } catch (const Mismatch& mismatch) {
      ++failed_rounds_;
      FAIL_CHECK(fmt::format("BATON_SEED={}: {}\nafter\n{}", seed, mismatch.description,
                             history_.about(mismatch.words)));
    }
    return history_.size();
  }

  int failed_rounds() const { return failed_rounds_; }

 private:
  // What one server made of a step.
  struct Outcome {
    std::vector<Response> replies;
    Words events;
  };

  void prepare(uint64_t seed) {
    workload_.start(seed);
    history_.clear();
    for (const Words& setting : workload_.settings()) {
      ours_.server.call(setting);
      theirs_.server.call(setting);
    }
    for (Side* side : {&ours_, &theirs_}) {
      side->client.must("HELLO", 2 + (seed % 2));
      side->client.must("SELECT", 0);
      side->client.must("FLUSHALL");
    }
  }

  void run_batch() {
    std::vector<Step> steps;
    std::string bytes;
    while (steps.size() < kStepsInBatch) {
      steps.push_back(workload_.next());
      for (const Order& order : steps.back()) bytes += to_resp(order.command);
      bytes += to_resp(words("PUBLISH", kEndOfStep, ""));
    }
    ours_.client.write(bytes);
    theirs_.client.write(bytes);
    const std::vector<Outcome> ours = receive(ours_, steps);
    const std::vector<Outcome> theirs = receive(theirs_, steps);
    for (size_t i = 0; i < steps.size(); ++i) compare(steps[i], ours[i], theirs[i]);
  }

  static std::vector<Outcome> receive(Side& side, const std::vector<Step>& steps) {
    std::vector<Outcome> outcomes;
    try {
      for (const Step& step : steps) {
        Outcome& outcome = outcomes.emplace_back();
        while (outcome.replies.size() < step.size()) {
          outcome.replies.push_back(side.client.receive());
        }
        side.client.receive();
        outcome.events = side.receive_events();
      }
    } catch (const Failure& failure) {
      // A server that crashes takes with it the replies to the commands just before.
      std::string text = fmt::format("port {}: {}, in one of", side.server.port(), failure.what());
      for (size_t i = outcomes.size() - 1; i < steps.size(); ++i) {
        for (const Order& order : steps[i]) text += "\n  " + show(order.command);
      }
      throw Failure(text);
    }
    return outcomes;
  }

  void compare(const Step& step, const Outcome& ours, const Outcome& theirs) {
    std::vector<const Order*> queued;
    Words all_words;
    for (size_t i = 0; i < step.size(); ++i) {
      const Response& expected = theirs.replies[i];
      const Response& actual = ours.replies[i];
      history_.add(step[i].command);
      append_word(all_words, step[i].command);
      if (step[i].command == Words{"EXEC"} && expected.size() == queued.size() &&
          actual.size() == queued.size() && !queued.empty()) {
        for (size_t j = 0; j < queued.size(); ++j) {
          compare(*queued[j], actual[j], expected[j], all_words);
        }
        continue;
      }
      compare(step[i], actual, expected, all_words);
      if (expected == "QUEUED") queued.push_back(&step[i]);
    }
    if (ours.events == theirs.events) return;
    if (std::ranges::count(all_words, kPlantedValue) > 0 &&
        without_removals(ours.events) == without_removals(theirs.events)) {
      return;
    }
    throw Mismatch{.description = fmt::format("the last step notified\n  Baton: {}\n  Redis: {}",
                                              show(ours.events), show(theirs.events)),
                   .words = all_words};
  }

  static void compare(const Order& order, const Response& ours, const Response& theirs,
                      const Words& context) {
    if (ours == theirs) return;
    if (!ours.is_error() && !theirs.is_error() && order.comparison(ours, theirs)) return;
    throw Mismatch{.description = fmt::format("{}\n  Baton: {}\n  Redis: {}", show(order.command),
                                              describe(ours), describe(theirs)),
                   .words = order.command.size() > 1 ? order.command : context};
  }

  // Each server then has to restore what the other has dumped.
  void collect_payloads() {
    const std::string key = workload_.any_key();
    for (Side* side : {&ours_, &theirs_}) workload_.add_payload(side->client("DUMP", key).text);
  }

  Workload workload_;
  History history_;
  Side ours_{kBaton};
  Side theirs_{kRedis};
  int failed_rounds_ = 0;
};

TEST_CASE("differential: Baton answers random commands as Redis does") {
  const size_t wanted = count_from_environment(60'000);
  Comparer comparer;
  size_t compared = 0;
  for (uint64_t seed = seed_from_environment();
       compared < wanted && comparer.failed_rounds() < kMostFailedRounds; ++seed) {
    CAPTURE(seed);
    compared += comparer.run_round(seed);
  }
  CHECK(comparer.failed_rounds() == 0);
}

void check_has_generator(const Response& command, const std::set<std::string>& generated) {
  const Words flags = command[2].texts();
  if (std::ranges::count(flags, "write") + std::ranges::count(flags, "readonly") > 0) {
    CHECK_MESSAGE(generated.contains(command[0].text), command[0].text, " has no generator");
  }
  for (const Response& subcommand : command[9].items) check_has_generator(subcommand, generated);
}

TEST_CASE("differential: every data command has a generator") {
  Server server;
  const std::set<std::string> generated = Workload({}).command_names();
  const Response commands = server.must("COMMAND");
  REQUIRE(commands.size() > 0);
  for (const Response& command : commands.items) check_has_generator(command, generated);
}

}  // namespace
}  // namespace baton::test
