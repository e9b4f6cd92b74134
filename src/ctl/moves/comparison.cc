#include "ctl/moves/comparison.h"

#include <algorithm>

#include "base/numbers.h"
#include "base/text.h"
#include "ctl/console.h"

namespace baton::ctl {
namespace {

constexpr size_t kBatch = 100;
// More than this many cannot be looked at within the pause.
constexpr size_t kMostSuspects = 1000;
constexpr Micros kLongestPause = 2 * kSecond;
// A key may expire, or the pause end, between the looks at the two servers.
constexpr int kAttempts = 3;

using KeysByDatabase = std::map<int64_t, Words>;

Words followed_by(Words command, const ReplyValue& list) {
  for (const ReplyValue& item : list.items) command.push_back(item.text);
  return command;
}

// Encodings differ between servers, and so does the order of a set or a hash. These do not.
std::vector<Words> questions_about(const std::string& key, const std::string& type,
                                   const ReplyValue& members, const ReplyValue& fields) {
  if (type == "string") return {{"STRLEN", key}, {"GETRANGE", key, "0", "65535"}};
  if (type == "list") return {{"LLEN", key}, {"LRANGE", key, "0", "99"}};
  if (type == "set") return {{"SCARD", key}, followed_by({"SMISMEMBER", key}, members)};
  if (type == "hash") return {{"HLEN", key}, followed_by({"HMGET", key}, fields)};
  if (type == "zset") return {{"ZCARD", key}, {"ZRANGE", key, "0", "99", "WITHSCORES"}};
  if (type == "stream") return {{"XLEN", key}, {"XRANGE", key, "-", "+", "COUNT", "100"}};
  return {};
}

bool same_answer(const ReplyValue& a, const ReplyValue& b) {
  return a.type == b.type && a.number == b.number && a.text == b.text &&
         std::ranges::equal(a.items, b.items, same_answer);
}

// Servers write the same score with different digits.
void normalize_scores(ReplyValue& range) {
  for (size_t i = 1; i < range.items.size(); i += 2) {
    std::string& score = range.items[i].text;
    if (const auto value = parse_double(score)) score = NumberText(*value + 0.0).view();
  }
}

class Comparison {
 public:
  Comparison(Link& primary, Link& replica) : primary_(primary), replica_(replica) {}

  Result<Agreement> run(size_t sample) {
    // Lest a replica that forwards should answer with the primary's data.
    const auto local = replica_.run({"READONLY"});
    const auto info = local ? primary_.info("keyspace") : local.failure();
    if (!info) return info.failure();
    for (const auto& [database, counts] : info->numbered("db")) {
      if (auto sampled = take_sample(database, sample); !sampled) return sampled.failure();
    }
    Result<> verdict;
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      verdict =
          primary_.run({"CLIENT", "PAUSE", std::to_string(kLongestPause / kMillisecond), "WRITE"});
      if (!verdict) break;
      verdict = compare_at_rest();
      if (auto resumed = primary_.run({"CLIENT", "UNPAUSE"}); !resumed) return resumed.failure();
      if (verdict) return agreement_;
      pause_for(100 * kMillisecond);
    }
    return verdict.failure();
  }

 private:
  Result<> select(int64_t database) {
    const Words command = {"SELECT", std::to_string(database)};
    const auto selected = primary_.run(command);
    return selected ? replica_.run(command) : selected;
  }

  Result<> take_sample(int64_t database, size_t most) {
    if (auto selected = select(database); !selected) return selected;
    Words& suspects = suspects_[database];
    std::string cursor = "0";
    size_t taken = 0;
    do {
      const auto page = primary_.call({"SCAN", cursor, "COUNT", std::to_string(kBatch)});
      if (!page) return page.failure();
      if (page->items.size() != 2) return fail("{} gave a bad answer to SCAN", primary_.name());
      cursor = page->items[0].text;
      Words keys = followed_by({}, page->items[1]);
      keys.resize(std::min(keys.size(), most - taken));
      taken += keys.size();
      const auto differing = differing_among(keys);
      if (!differing) return differing.failure();
      suspects.insert(suspects.end(), differing->begin(), differing->end());
    } while (cursor != "0" && taken < most && suspects.size() < kMostSuspects);
    agreement_.keys_compared += static_cast<int64_t>(taken);
    return {};
  }

  Result<Words> differing_among(const Words& keys) {
    std::vector<Words> questions;
    for (const std::string& key : keys) {
      questions.insert(questions.end(),
                       {{"TYPE", key}, {"SRANDMEMBER", key, "100"}, {"HRANDFIELD", key, "100"}});
    }
    const auto looks = primary_.pipeline(std::exchange(questions, {}));
    if (!looks) return looks.failure();
    for (size_t i = 0; i < keys.size(); ++i) {
      const auto look = std::span(*looks).subspan(3 * i, 3);
      if (look[0].is_error()) return fail("{} refused TYPE: {}", primary_.name(), look[0].text);
      const auto more = questions_about(keys[i], look[0].text, look[1], look[2]);
      questions.insert(questions.end(), {{"TYPE", keys[i]}, {"PEXPIRETIME", keys[i]}});
      questions.insert(questions.end(), more.begin(), more.end());
    }

    auto here = primary_.pipeline(questions);
    auto there = here ? replica_.pipeline(questions) : here.failure();
    if (!there) return there.failure();
    Words differing;
    for (size_t i = 0; i < questions.size(); ++i) {
      const std::string& command = questions[i][0];
      const std::string& key = questions[i][1];
      // Redis 6.2 does not have it.
      if (command == "PEXPIRETIME" && (*here)[i].is_error()) continue;
      if (command == "ZRANGE") {
        normalize_scores((*here)[i]);
        normalize_scores((*there)[i]);
      }
      if (!(*here)[i].is_error() && same_answer((*here)[i], (*there)[i])) continue;
      if (differing.empty() || differing.back() != key) differing.push_back(key);
    }
    return differing;
  }

  Result<> compare_at_rest() {
    const auto here = primary_.info();
    if (!here) return here.failure();
    const Micros deadline = monotonic_now() + (kLongestPause / 2);
    auto there = replica_.info();
    for (; there && there->number("master_repl_offset") < here->number("master_repl_offset");
         there = replica_.info()) {
      if (monotonic_now() > deadline) return fail("{} does not catch up", replica_.name());
      pause_for(kMillisecond);
    }
    if (!there) return there.failure();
    if (there->number("replica_diverged") != 0) {
      return fail("{} could not apply a command: {}", replica_.name(),
                  (*there)["replica_apply_error"]);
    }
    if (auto counted = compare_counts(here->numbered("db"), there->numbered("db")); !counted) {
      return counted;
    }
    return clear_suspects();
  }

  Result<> compare_counts(std::map<int64_t, Facts> here, std::map<int64_t, Facts> there) {
    for (const auto& [database, counts] : there) here.try_emplace(database);
    agreement_.keys = 0;
    for (const auto& [database, counts] : here) {
      const int64_t keys = counts.number("keys");
      if (keys != there[database].number("keys")) {
        return fail("database {} has {} on {}, and {} on {}", database, count_of(keys, "key"),
                    primary_.name(), with_commas(there[database].number("keys")), replica_.name());
      }
      agreement_.keys += keys;
    }
    return {};
  }

  Result<> clear_suspects() {
    for (auto& [database, keys] : suspects_) {
      if (keys.empty()) continue;
      const auto selected = select(database);
      auto differing = selected ? differing_among(keys) : selected.failure();
      if (!differing) return differing.failure();
      keys = std::move(*differing);
      if (keys.empty()) continue;
      return fail("the key {} of database {} differs between {} and {}",
                  quote(keys[0].substr(0, 100)), database, primary_.name(), replica_.name());
    }
    return {};
  }

  Link& primary_;
  Link& replica_;
  Agreement agreement_;
  KeysByDatabase suspects_;
};

}  // namespace

Result<Agreement> compare_data(Link& primary, Link& replica, size_t sample) {
  return Comparison(primary, replica).run(sample);
}

}  // namespace baton::ctl
