#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace baton::test {

// Thrown when a step that a test relies on does not work. It ends and fails the test.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Thrown by a client whose connection was refused or closed.
class Disconnected : public Failure {
 public:
  using Failure::Failure;
};

// Throws a Failure that names `action` and errno's cause, unless `worked`.
void require_system(bool worked, const std::string& action);

// Hears what a server's destructor finds, since a destructor cannot throw. Unless these are
// replaced, logs are dropped and a fault ends the program.
struct Observer {
  std::function<void(const std::string&)> on_log;
  std::function<void(const std::string&)> on_fault;
};
Observer& observer();

}  // namespace baton::test
