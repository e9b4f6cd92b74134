#pragma once

#include <functional>
#include <memory>

#include "group/rules/member.h"
#include "group/stores/record_store.h"
#include "io/worker.h"

namespace baton::group {

// Carries out a Member's requests on a thread of its own, so that no store can block the loop.
class StoreClient : Pinned {
 public:
  StoreClient(io::Worker& worker, std::unique_ptr<RecordStore> store);

  // One at a time. `done` is called from the loop.
  void submit(StoreRequest request, std::function<void(StoreAnswer)> done);

 private:
  class Session;

  io::Worker& worker_;
  std::shared_ptr<Session> session_;
  io::Lifetime lifetime_;
};

}  // namespace baton::group
