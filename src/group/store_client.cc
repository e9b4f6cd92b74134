#include "group/store_client.h"

#include "group/encoding.h"

namespace baton::group {

// Lives on the thread. The store compares revisions and a Member speaks of versions, so it keeps
// what it last saw of both.
class StoreClient::Session {
 public:
  explicit Session(std::unique_ptr<RecordStore> store) : store_(std::move(store)) {}

  StoreAnswer perform(const StoreRequest& request) {
    if (!request.swap || !comes_after_latest(*request.swap)) remember(store_->read());
    if (request.swap && comes_after_latest(*request.swap)) {
      remember(store_->swap(revision_, encode(*request.swap)));
    }
    return latest_;
  }

 private:
  using Kind = StoreAnswer::Kind;

  bool comes_after_latest(const Record& next) const {
    if (next.version == 1) return latest_.kind == Kind::kMissing;
    return latest_.kind == Kind::kRecord && latest_.record.group_id == next.group_id &&
           latest_.record.version + 1 == next.version;
  }

  void remember(const Result<Stored>& result) {
    if (!result) {
      latest_ = {.problem = result.message()};
      return;
    }
    const auto& [text, revision] = *result;
    revision_ = revision;
    if (!text) {
      latest_ = {.kind = Kind::kMissing};
    } else if (auto record = decode_record(*text)) {
      latest_ = {.kind = Kind::kRecord, .record = std::move(*record)};
    } else {
      latest_ = {.kind = Kind::kUnreadable, .problem = record.message()};
    }
  }

  std::unique_ptr<RecordStore> store_;
  StoreAnswer latest_;
  std::string revision_;
};

StoreClient::StoreClient(io::Worker& worker, std::unique_ptr<RecordStore> store)
    : worker_(worker), session_(std::make_shared<Session>(std::move(store))) {}

void StoreClient::submit(StoreRequest request, std::function<void(StoreAnswer)> done) {
  auto answer = std::make_shared<StoreAnswer>();
  worker_.post([session = session_, request = std::move(request),
                answer] { *answer = session->perform(request); },
               lifetime_.guard([answer, done = std::move(done)] { done(std::move(*answer)); }));
}

}  // namespace baton::group
