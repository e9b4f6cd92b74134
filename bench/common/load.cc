#include "common/load.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "common/measure.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::bench {

void fill(test::Server& server, std::string_view command, int64_t range) {
  constexpr int64_t kBatch = 256;
  const std::string pattern = test::to_resp(split_words(command).value());
  test::Client client(server);
  for (int64_t first = 0; first < range; first += kBatch) {
    const int64_t end = std::min(first + kBatch, range);
    std::string batch;
    for (int64_t number = first; number < end; ++number) {
      size_t at = batch.size();
      batch += pattern;
      while ((at = batch.find(kNumber, at)) != std::string::npos) {
        batch.replace(at, kNumber.size(), fmt::format("{:012}", number));
      }
    }
    client.write(batch);
    for (int64_t number = first; number < end; ++number) {
      const test::Response response = client.receive();
      if (response.is_error()) throw test::Failure("cannot prepare the data: " + response.text);
    }
  }
}

std::string repeated(std::string_view pattern, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += " " + fmt::format(fmt::runtime(pattern), i);
  return text;
}

std::unique_ptr<test::Process> Load::start(const test::Server& server) const {
  return std::make_unique<test::Process>(test::words("redis-benchmark", "-p", server.port(), "-q",
                                                     "-n", requests, "-r", range, "-P", pipeline,
                                                     "-c", clients, split_words(command).value()));
}

double Load::run(const test::Server& server) const {
  const double seconds = seconds_for([&] {
    const auto client = start(server);
    // redis-benchmark fails at the first error reply.
    if (!test::eventually([&] { return !client->running(); }, 600 * kSecond) || client->wait() != 0)
      throw test::Failure("redis-benchmark failed: " + client->output());
  });
  return static_cast<double>(requests) / seconds;
}

}  // namespace baton::bench
