#pragma once

#include <map>
#include <memory>

#include "integration/ctl/batonctl.h"

namespace baton::test {

// Ten free ports in a row.
class PortBlock {
 public:
  PortBlock();

  int operator[](int index) const { return first_ + index; }
  std::vector<int> all() const;

 private:
  std::unique_ptr<Port> token_;
  int first_ = 0;
};

// A group under `batonctl run`, in a directory of its own. Members are known by their slot. They
// outlive the loop, but neither this object nor this process.
class DrivenGroup : Pinned {
 public:
  DrivenGroup();
  ~DrivenGroup();

  // The spec, as TOML values by key. Changes count from the next save().
  std::map<std::string, std::string> keys;
  std::map<std::string, std::string> config;
  std::string more;
  void save() const;
  std::string spec() const { return dir / "group.toml"; }

  // Saves the spec, and starts the loop.
  void drive(const Words& options = {});
  void kill_loop();
  // All that the loop has printed since the last mark().
  std::string log() const;
  void mark();
  void wait_for_log(std::string_view text) const;
  void wait_until_matched(int members) const;
  // Saves the spec, waits until the loop has read it, puts the mark there, and waits for a match.
  void apply(int members);

  Client member(int slot) const { return Client(ports[slot]); }
  int pid_of(int slot) const;
  int primary() const;
  // How many events of this kind the group has recorded lately.
  int events(std::string_view kind) const;
  // Stops `writer`.
  size_t writes_lost(Writer& writer) const;
  // The ids of the processes that run a configuration file in this directory.
  std::vector<int> processes() const;
  // An executable script in the directory. Returns its path in quotes.
  std::string script(std::string_view name, std::string_view text) const;

  TempDir dir;
  PortBlock ports;

 private:
  void start_reaper();

  // A process that ends the members when `lifeline_` closes, as it does if this one is killed.
  int reaper_ = 0;
  Descriptor lifeline_;
  std::unique_ptr<Process> loop_;
  std::string earlier_log_;
  size_t mark_ = 0;
};

}  // namespace baton::test
