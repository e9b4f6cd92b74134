#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "commands/geo/sphere.h"
#include "store/types/sorted_set/ranges.h"

// How places become scores. The map is halved 26 times each way, and a score interleaves the bits
// of a cell's column and row. A coarser cell is therefore one range of scores.
namespace baton::geo {

// The map ends where the square Mercator projection does, short of the poles.
bool is_on_map(Point point);
double score_of(Point point);
// The middle of the cell. Any score gives some point, since ZADD can write to the same key.
Point point_of(double score);
uint64_t bits_of(double score);
// The standard geohash, whose map does reach the poles.
std::array<char, 11> geohash_of(Point point);

// Up to nine disjoint ranges to look in for the members of an area. They come in the order in which
// Redis reports members, so that COUNT with ANY, sent by a Redis primary, picks the same ones here.
std::vector<ScoreRange> ranges_covering(const Area& area, Point centre);

}  // namespace baton::geo
