#include "commands/geo/grid.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

namespace baton::geo {
namespace {

constexpr int kFinestLevel = 26;

// One dimension of a map, which at each level is cut into 2^level strips.
struct Axis {
  // The upper limit itself falls into a strip of its own, one past the last.
  uint32_t strip_of(double degrees, int level) const {
    return static_cast<uint32_t>((degrees + limit) / (2 * limit) * strips(level));
  }
  double start_of(uint32_t strip, int level) const {
    return -limit + (strip / strips(level) * (2 * limit));
  }
  double middle_of(uint32_t strip) const {
    const double middle = (start_of(strip, kFinestLevel) + start_of(strip + 1, kFinestLevel)) / 2;
    return std::clamp(middle, -limit, limit);
  }
  static double strips(int level) { return static_cast<double>(1U << level); }

  double limit;
};

constexpr Axis kLongitudes{180};
constexpr Axis kLatitudes{85.05112878};
constexpr Axis kLatitudesToPoles{90};

// Masks for moving groups of 16, 8, 4, 2 and 1 bits apart.
constexpr std::array<uint64_t, 6> kGroups = {0x00000000FFFFFFFF, 0x0000FFFF0000FFFF,
                                             0x00FF00FF00FF00FF, 0x0F0F0F0F0F0F0F0F,
                                             0x3333333333333333, 0x5555555555555555};

uint64_t spread_to_even_bits(uint64_t bits) {
  for (size_t i = 1; i < kGroups.size(); ++i) bits = (bits | bits << (32 >> i)) & kGroups[i];
  return bits;
}

uint32_t gather_even_bits(uint64_t bits) {
  bits &= kGroups.back();
  for (size_t i = kGroups.size() - 1; i > 0; --i)
    bits = (bits | bits >> (32 >> i)) & kGroups[i - 1];
  return static_cast<uint32_t>(bits);
}

struct Cell {
  Cell(Point point, int at_level, const Axis& latitudes = kLatitudes)
      : column(kLongitudes.strip_of(point.longitude, at_level)),
        row(latitudes.strip_of(point.latitude, at_level)),
        level(at_level) {}

  uint64_t bits() const { return spread_to_even_bits(column) << 1 | spread_to_even_bits(row); }
  Rectangle bounds() const {
    return {{kLongitudes.start_of(column, level), kLatitudes.start_of(row, level)},
            {kLongitudes.start_of(column + 1, level), kLatitudes.start_of(row + 1, level)}};
  }
  ScoreRange scores() const {
    const int shift = 2 * (kFinestLevel - level);
    return {{static_cast<double>(bits() << shift)},
            {static_cast<double>((bits() + 1) << shift), true}};
  }
  // Wraps around both edges of the map.
  Cell moved(int east, int north) const {
    const uint32_t mask = (1U << level) - 1;
    Cell cell = *this;
    if (east != 0) cell.column = (column + east) & mask;
    if (north != 0) cell.row = (row + north) & mask;
    return cell;
  }

  uint32_t column;
  uint32_t row;
  int level;
};

// The level whose cells are a little wider than `reach`. Towards the poles cells get narrow.
int level_for(double reach, double latitude) {
  constexpr double kHalfEquator = 20037726.37;
  if (reach == 0) return kFinestLevel;
  int level = -1;
  for (; reach < kHalfEquator; ++level) reach *= 2;
  if (std::abs(latitude) > 66) --level;
  if (std::abs(latitude) > 80) --level;
  return std::clamp(level, 1, kFinestLevel);
}

bool neighbours_cover(const Cell& cell, const Rectangle& wanted) {
  const Point low = cell.moved(-1, -1).bounds().south_west;
  const Point high = cell.moved(1, 1).bounds().north_east;
  return !(
      low.longitude > wanted.south_west.longitude || low.latitude > wanted.south_west.latitude ||
      high.longitude < wanted.north_east.longitude || high.latitude < wanted.north_east.latitude);
}

// Whether `wanted` ends before the neighbour in that direction begins.
bool ends_short(const Rectangle& wanted, const Rectangle& cell, int east, int north) {
  return (east < 0 && cell.south_west.longitude < wanted.south_west.longitude) ||
         (east > 0 && cell.north_east.longitude > wanted.north_east.longitude) ||
         (north < 0 && cell.south_west.latitude < wanted.south_west.latitude) ||
         (north > 0 && cell.north_east.latitude > wanted.north_east.latitude);
}

}  // namespace

bool is_on_map(Point point) {
  return std::abs(point.longitude) <= kLongitudes.limit &&
         std::abs(point.latitude) <= kLatitudes.limit;
}

double score_of(Point point) { return static_cast<double>(Cell(point, kFinestLevel).bits()); }

Point point_of(double score) {
  const uint64_t bits = bits_of(score);
  return {kLongitudes.middle_of(gather_even_bits(bits >> 1)),
          kLatitudes.middle_of(gather_even_bits(bits))};
}

// Out of range, this gives what the conversion happens to give on x86-64.
uint64_t bits_of(double score) {
  if (score >= 0x1p64) return 0;
  if (score >= 0) return static_cast<uint64_t>(score);
  return static_cast<uint64_t>(static_cast<int64_t>(std::max(score, -0x1p63)));
}

std::array<char, 11> geohash_of(Point point) {
  constexpr std::string_view kDigits = "0123456789bcdefghjkmnpqrstuvwxyz";
  const uint64_t bits = Cell(point, kFinestLevel, kLatitudesToPoles).bits();
  std::array<char, 11> text;
  for (size_t i = 0; i < 10; ++i)
    text[i] = kDigits[bits >> ((2 * kFinestLevel) - (5 * (i + 1))) & 31];
  // The 52 bits do not fill an eleventh digit.
  text.back() = '0';
  return text;
}

std::vector<ScoreRange> ranges_covering(const Area& area, Point centre) {
  constexpr auto kSteps = std::to_array<std::pair<int, int>>(
      {{0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}});
  const Rectangle wanted = area.bounds(centre);
  Cell home(centre, level_for(area.reach(), centre.latitude));
  if (home.level > 1 && !neighbours_cover(home, wanted)) home = Cell(centre, home.level - 1);

  std::vector<ScoreRange> ranges;
  for (const auto& [east, north] : kSteps) {
    if (home.level > 1 && ends_short(wanted, home.bounds(), east, north)) continue;
    const ScoreRange range = home.moved(east, north).scores();
    // On the coarsest map, opposite neighbours are the same cell.
    const auto same = [&](const ScoreRange& other) { return other.min.score == range.min.score; };
    if (std::ranges::none_of(ranges, same)) ranges.push_back(range);
  }
  return ranges;
}

}  // namespace baton::geo
