#include "ctl/loop/loop.h"

#include <algorithm>

#include "ctl/console.h"
#include "ctl/loop/claim.h"
#include "ctl/loop/operator.h"
#include "ctl/status/report.h"
#include "io/text_file.h"

namespace baton::ctl {
namespace {

using enum Step::Kind;

constexpr size_t kLongestSpec = kMiB;
constexpr Micros kBusyInterval = 100 * kMillisecond;
constexpr Micros kIdleInterval = 500 * kMillisecond;

// Says a thing when it comes about, and not again while it lasts.
class Topic {
 public:
  void tell(Tone tone, const std::string& text) {
    if (std::exchange(last_, text) != text && !text.empty()) log_line(tone, text);
  }

 private:
  std::string last_;
};

// The last good version of a file that may change.
class SpecFile {
 public:
  static Result<SpecFile> open(const std::string& path, const Access& access) {
    SpecFile file(path, access.tls.has_value());
    const auto text = io::read_text_file(path, kLongestSpec);
    const auto adopted = text ? file.adopt(*text, nullptr) : text.failure();
    if (!adopted) return adopted.failure();
    return file;
  }

  const Spec& spec() const { return spec_; }

  // Returns false while the file seems to be in the middle of being written.
  bool refresh() {
    const auto text = io::read_text_file(path_, kLongestSpec);
    const std::string contents = text.value_or("");
    if (std::exchange(last_read_, contents) != contents) return false;
    if (text && *text == text_) {
      mistakes_.tell(Tone::kPlain, "");
    } else if (const auto adopted = text ? adopt(*text, &spec_) : text.failure()) {
      log_line(Tone::kPlain, fmt::format("Read {} again.", path_));
    } else {
      mistakes_.tell(Tone::kBad, adopted.message() + ". The last good spec stays in force.");
    }
    return true;
  }

 private:
  SpecFile(std::string path, bool has_tls) : path_(std::move(path)), has_tls_(has_tls) {}

  Result<> adopt(const std::string& text, const Spec* in_force) {
    auto spec = parse_spec(path_, text, in_force);
    if (!spec) return spec.failure();
    if (spec->recipe.uses_tls != has_tls_) {
      return fail("{}: tls-replication in [config] and batonctl's --tls go together", path_);
    }
    spec_ = std::move(*spec);
    text_ = last_read_ = text;
    return {};
  }

  std::string path_;
  bool has_tls_;
  Spec spec_;
  std::string text_;
  std::string last_read_;
  Topic mistakes_;
};

class Loop {
 public:
  Loop(SpecFile& file, Claim& claim, Operator& hands, const LoopOptions& options)
      : file_(file), claim_(claim), hands_(hands), options_(options) {}

  Result<> run() {
    while (!end_) pause_for(file_.refresh() ? pass() : kBusyInterval);
    return *end_;
  }

 private:
  // Returns how long to wait before the next.
  Micros pass() {
    const auto seen = hands_.observe();
    if (!seen) return stumble(seen.message());
    const Step step = decide(file_.spec(), *seen, options_.force);
    if (const auto doubt = claim_.confirm(file_.spec())) {
      if (!doubt->is_final && !options_.until_ready) return stumble(doubt->reason);
      end_ = fail("{}", doubt->reason);
      return 0;
    }
    if (step.kind == kRest || step.kind == kWait || step.kind == kHalt) return stand_by(step);
    doings_.tell(Tone::kStrong, step.text);
    const auto taken = hands_.take(step, *seen);
    if (!taken) return stumble(taken.message());
    failures_.tell(Tone::kPlain, "");
    return kBusyInterval / 5;
  }

  Micros stand_by(const Step& step) {
    doings_.tell(step.kind == kRest   ? Tone::kGood
                 : step.kind == kHalt ? Tone::kBad
                                      : Tone::kFaint,
                 step.text);
    if (options_.until_ready && step.kind == kRest) {
      show("\n" + report_as_text(hands_.topology()));
      end_ = Result<>();
    } else if (options_.until_ready && (step.kind == kHalt || file_.spec().paused)) {
      end_ = fail("{}", step.text);
    }
    if (end_) return 0;
    return step.kind == kWait && !file_.spec().paused ? kBusyInterval : kIdleInterval;
  }

  Micros stumble(const std::string& cause) {
    failures_.tell(Tone::kWarning, "Will try again, for " + cause);
    return kIdleInterval;
  }

  SpecFile& file_;
  Claim& claim_;
  Operator& hands_;
  const LoopOptions& options_;
  Topic doings_;
  Topic failures_;
  std::optional<Result<>> end_;
};

// Calls `work` with the group in this process's sole charge.
Result<> take_charge(const Spec& spec, const Access& access, bool take_over,
                     FunctionRef<Result<>(Claim&, Operator&)> work) {
  auto claim = Claim::open(spec, take_over);
  auto ledger = claim ? Ledger::load(spec) : claim.failure();
  if (!ledger) return ledger.failure();
  if (const auto doubt = claim->confirm(spec); doubt && doubt->is_final) {
    return fail("{}", doubt->reason);
  }
  Operator hands(spec, access, std::move(*ledger));
  return work(*claim, hands);
}

// The replicas go first, so that nobody fails over. The primary is then the only copy, and saves.
Result<> stop_members(Operator& hands) {
  auto seen = hands.observe();
  if (!seen) return seen.failure();
  std::ranges::stable_sort(seen->members, {}, &Member::is_primary);
  for (Member& member : seen->members) {
    if (member.presence == Member::Presence::kDead) continue;
    say("Stopping {} ({}).", member.name, member.address.text());
    if (auto stopped = hands.take({.kind = kStop, .subject = member.name}, *seen); !stopped)
      return stopped;
    member.is_healthy = false;
  }
  return {};
}

}  // namespace

Result<> run_loop(const Access& access, const LoopOptions& options) {
  auto file = SpecFile::open(options.spec_path, access);
  if (!file) return file.failure();
  const Spec& spec = file->spec();
  const std::string summary = fmt::format("the group {}: {} from {}, with revision {}.", spec.name,
                                          count_of(static_cast<int64_t>(spec.members), "member"),
                                          spec.address_of(0).text(), spec.recipe.revision());
  if (options.check) {
    say("A good spec for {}", summary);
    return {};
  }
  return take_charge(spec, access, options.take_over, [&](Claim& claim, Operator& hands) {
    log_line(Tone::kPlain, "Driving " + summary);
    return Loop(*file, claim, hands, options).run();
  });
}

Result<> stop_group(const Access& access, const std::string& spec_path) {
  const auto file = SpecFile::open(spec_path, access);
  if (!file) return file.failure();
  return take_charge(file->spec(), access, false,
                     [](Claim& /*claim*/, Operator& hands) { return stop_members(hands); });
}

}  // namespace baton::ctl
