#pragma once

#include <cstdint>
#include <forward_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "protocol/request.h"

namespace baton {

struct RequestLimits {
  size_t longest_bulk = 512 * kMiB;
  // Strangers may send only what AUTH and HELLO need.
  bool authenticated = true;
};

// Consecutive requests parsed from one input. It keeps its storage from batch to batch.
class RequestBatch {
 public:
  size_t size() const { return requests_.size(); }
  // Empty for a blank line or an empty array, which are to be skipped.
  Request operator[](size_t index) const {
    return {words_.data() + requests_[index].first_word, requests_[index].word_count};
  }
  // How many bytes of the input the request took.
  size_t wire_size(size_t index) const { return requests_[index].wire_size; }
  void clear();

 private:
  friend class RequestParser;

  struct Extent {
    size_t first_word;
    size_t word_count;
    size_t wire_size;
  };

  std::vector<Extent> requests_;
  std::vector<std::string_view> words_;
  // Inline commands have escapes, so their words cannot point into the input.
  std::forward_list<std::vector<std::string>> inline_words_;
};

// Parses RESP arrays and inline commands. A declared length allocates nothing, and a request that
// arrives in pieces is scanned only once before it is whole.
class RequestParser {
 public:
  // Replaces the batch with up to `most` whole requests from the front of `input`, stopping at one
  // that is incomplete or malformed. The words point into `input`.
  //
  // Between calls, the caller may drop whole requests from the front and append to the back.
  void parse(std::string_view input, const RequestLimits& limits, size_t most, RequestBatch& batch);

  // If the last parse() found the very first request malformed, Redis's words for what is wrong.
  // Nothing after it can be trusted.
  const std::string& error() const { return error_; }

 private:
  enum class Outcome : uint8_t { kWhole, kIncomplete, kMalformed };

  // How far the scan of an array has come.
  struct Progress {
    size_t position = 0;
    int64_t words_left = 0;
  };

  Outcome parse_inline(std::string_view input, size_t& size, RequestBatch& batch);
  Outcome parse_array(std::string_view input, const RequestLimits& limits, Progress& progress,
                      std::vector<std::string_view>* words);
  Outcome parse_header(std::string_view input, size_t& position, int64_t& length);
  Outcome parse_unusual_header(std::string_view input, size_t& position, int64_t& length);
  Outcome malformed(std::string_view why);

  // Set while the request at the front of the input is incomplete.
  Progress waiting_;
  std::string error_;
};

}  // namespace baton
