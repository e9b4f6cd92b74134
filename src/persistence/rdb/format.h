#pragma once

#include <cstdint>

// The numbers of the RDB format, as Redis and Valkey write it.
namespace baton::rdb {

// From type 22 and opcode 243 on, the two families give the same number different meanings.
enum class Family : uint8_t { kRedis, kValkey };

struct Version {
  Family family = Family::kRedis;
  int number = 0;
  bool operator==(const Version&) const = default;
};

// What Redis 7.0 reads. It holds everything but the deadlines of hash fields.
inline constexpr Version kBaseVersion{.family = Family::kRedis, .number = 10};
inline constexpr Version kRedisFieldExpiry{.family = Family::kRedis, .number = 12};
inline constexpr Version kValkeyFieldExpiry{.family = Family::kValkey, .number = 80};

enum class Type : uint8_t {
  kString = 0,
  kList = 1,
  kSet = 2,
  kSortedSetTextScores = 3,
  kHash = 4,
  kSortedSet = 5,
  kModulePreview = 6,
  kModule = 7,
  kHashZipmap = 9,
  kListZiplist = 10,
  kSetIntset = 11,
  kSortedSetZiplist = 12,
  kHashZiplist = 13,
  kListZiplistNodes = 14,
  kStream1 = 15,
  kHashListpack = 16,
  kSortedSetListpack = 17,
  kListListpackNodes = 18,
  kStream2 = 19,
  kSetListpack = 20,
  kStream3 = 21,
  kValkeyHashWithDeadlines = 22,
  kRedisHashWithDeadlines = 24,
  kRedisHashListpackWithDeadlines = 25,
  kRedisStream4 = 26,
  kRedisStream5 = 27,
};

enum class Opcode : uint8_t {
  kValkeySlotImport = 243,
  kSlotInfo = 244,
  kFunctionLibrary = 245,
  kModuleAux = 247,
  kIdle = 248,
  kFrequency = 249,
  kAux = 250,
  kResizeDb = 251,
  kDeadlineMs = 252,
  kDeadlineSeconds = 253,
  kSelectDb = 254,
  kEnd = 255,
};

// The first byte of a length. Below kLength14 it is the length itself.
inline constexpr uint8_t kLength14 = 0x40;
inline constexpr uint8_t kLength32 = 0x80;
inline constexpr uint8_t kLength64 = 0x81;
// In the place of a string's length.
inline constexpr uint8_t kStringInt8 = 0xC0;
inline constexpr uint8_t kStringInt16 = 0xC1;
inline constexpr uint8_t kStringInt32 = 0xC2;
inline constexpr uint8_t kStringCompressed = 0xC3;

}  // namespace baton::rdb
