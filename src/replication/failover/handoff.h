#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "replication/arbiter.h"
#include "replication/failover/failover.h"
#include "replication/failover/targets.h"
#include "replication/replica/uplink.h"

namespace baton {

// Runs a Failover: turns what happens on sockets and timers into its events, and carries out its
// actions.
class Handoff : Pinned {
 public:
  // The owner of the node's role.
  class Roles {
   public:
    virtual ~Roles() = default;
    virtual void begin_handoff() = 0;
    virtual void step_down(const io::Endpoint& target) = 0;
    // The connection, if there is one, holds the target's acceptance of PSYNC.
    virtual void commit_handoff(std::shared_ptr<io::Connection> connection) = 0;
    virtual void undo_step_down() = 0;
    virtual void end_handoff() = 0;
  };

  struct Order {
    std::vector<Target> targets;
    std::optional<Micros> timeout;
    bool force = false;
  };

  Handoff(io::Network& network, const ReplicationSettings& settings, EffectLog& log,
          ReplicationStream& stream, Replicas& replicas, Roles& roles);

  // This node must be a primary, with no handoff running.
  void start(Order order);
  void abort();
  // Call when a replica, or the arbiter, may have come closer to being ready.
  void check_progress();
  void submit_to(Arbiter& arbiter) { arbiter_ = &arbiter; }

  bool running() const { return machine_.state() != Failover::State::kIdle; }
  Failover::State state() const { return machine_.state(); }
  Failover::Outcome outcome() const { return machine_.outcome(); }
  void describe(Info& info) const;

 private:
  enum class Question : uint8_t { kPriority, kTakeOver, kHistory };
  struct Link {
    std::unique_ptr<Uplink> uplink;
    Question question = Question::kPriority;
  };

  void perform(const Failover::Actions& actions);
  void perform(const Failover::Action& action);
  void seal();
  void ask_arbiter(size_t candidate);
  void open_link(size_t candidate);
  void ask(size_t candidate, Question question);
  void on_answer(size_t candidate, const wire::Answer& answer);
  Failover::Actions judge_takeover(size_t candidate, const wire::Answer& answer);
  Failover::Actions failed(size_t candidate, std::string_view why);
  void finish();

  io::Network& network_;
  const ReplicationSettings& settings_;
  EffectLog& log_;
  ReplicationStream& stream_;
  Replicas& replicas_;
  Roles& roles_;
  Arbiter* arbiter_ = nullptr;

  Failover machine_;
  io::Task seal_task_;
  io::Timer timer_;
  std::vector<Target> targets_;
  std::vector<Link> links_;
  // What a replica that is not Baton must acknowledge. Unset until the stream is sealed.
  std::optional<Offset> stock_goal_;
  bool abort_asked_ = false;
  Micros paused_at_ = 0;
  Micros last_pause_ = 0;
  uint64_t completed_ = 0;
};

}  // namespace baton
