#pragma once

#include <cstdint>
#include <string_view>

namespace baton::rdb {

// CRC-64/Jones, reflected, as RDB files and DUMP payloads end with. Start from 0.
uint64_t crc64(uint64_t crc, std::string_view bytes);

}  // namespace baton::rdb
