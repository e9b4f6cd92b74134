#include "base/buffer.h"

#include <doctest/doctest.h>

#include <random>
#include <string>

namespace baton {

TEST_CASE("buffer: behaves as a string does under random edits") {
  std::mt19937 random(1);
  Buffer buffer;
  std::string model;
  for (int step = 0; step < 5000; ++step) {
    const std::string bytes(random() % (step % 500 < 250 ? 9000 : 90), static_cast<char>(step));
    const size_t position = random() % (model.size() + 1);
    switch (random() % 6) {
      case 0:
        buffer.insert(position, bytes);
        model.insert(position, bytes);
        break;
      case 1:
        buffer.consume(position);
        model.erase(0, position);
        break;
      case 2:
        buffer.truncate(position);
        model.resize(position);
        break;
      case 3: buffer.shrink(); break;
      default: buffer.append(bytes); model += bytes;
    }
    REQUIRE((buffer.view() == model));
  }
}

TEST_CASE("buffer: a steady flow reuses its storage") {
  Buffer buffer;
  const std::string chunk(1000, 'x');
  buffer.append(chunk);
  const size_t capacity = buffer.capacity();
  for (int i = 0; i < 1000; ++i) {
    buffer.append(chunk);
    buffer.consume(chunk.size());
  }
  CHECK(buffer.capacity() == capacity);
}

TEST_CASE("buffer: consuming leaves views valid, and shrinking leaves little unused") {
  Buffer buffer;
  buffer.append(std::string(10'000, 'a') + "bc");
  const char* const start = buffer.view().data();
  buffer.consume(2);
  buffer.shrink();
  CHECK(buffer.view().data() == start + 2);
  buffer.consume(9998);
  CHECK(buffer.capacity_after_shrink() == 2);
  buffer.shrink();
  CHECK(buffer.capacity() == 2);
  CHECK(buffer.view() == "bc");
  buffer.consume(2);
  buffer.shrink();
  CHECK(buffer.capacity() == 0);
}

}  // namespace baton
