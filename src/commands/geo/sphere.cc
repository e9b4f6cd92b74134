#include "commands/geo/sphere.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace baton::geo {
namespace {

constexpr double kEarthRadius = 6372797.560856;
constexpr double kDegree = std::numbers::pi / 180;

double along_meridian(Point from, Point to) {
  return kEarthRadius * std::abs((to.latitude * kDegree) - (from.latitude * kDegree));
}

}  // namespace

// The haversine formula.
double distance(Point from, Point to) {
  const double across = std::sin(((to.longitude * kDegree) - (from.longitude * kDegree)) / 2);
  if (across == 0) return along_meridian(from, to);
  const double from_latitude = from.latitude * kDegree;
  const double to_latitude = to.latitude * kDegree;
  const double up = std::sin((to_latitude - from_latitude) / 2);
  const double haversine =
      (up * up) + (std::cos(from_latitude) * std::cos(to_latitude) * across * across);
  // Between antipodes, rounding can take it past 1.
  return 2 * kEarthRadius * std::asin(std::sqrt(std::min(haversine, 1.0)));
}

Area Area::circle(double radius, double unit) {
  Area area;
  area.half_width_ = area.half_height_ = radius;
  area.unit_ = unit;
  return area;
}

Area Area::box(double width, double height, double unit) {
  Area area;
  area.is_circle_ = false;
  area.half_width_ = width / 2;
  area.half_height_ = height / 2;
  area.unit_ = unit;
  return area;
}

double Area::reach() const {
  if (is_circle_) return half_width_ * unit_;
  return std::sqrt((half_width_ * half_width_) + (half_height_ * half_height_)) * unit_;
}

Rectangle Area::bounds(Point centre) const {
  const double up = half_height_ * unit_ / kEarthRadius / kDegree;
  // A length spans the most longitude along the edge that is nearer to a pole.
  const double widest_at = std::abs(centre.latitude) + up;
  const double across =
      half_width_ * unit_ / kEarthRadius / std::cos(widest_at * kDegree) / kDegree;
  return {{centre.longitude - across, centre.latitude - up},
          {centre.longitude + across, centre.latitude + up}};
}

std::optional<double> Area::distance_inside(Point centre, Point point) const {
  if (!is_circle_ && (along_meridian(point, centre) > half_height_ * unit_ ||
                      distance(point, {centre.longitude, point.latitude}) > half_width_ * unit_)) {
    return std::nullopt;
  }
  const double length = distance(centre, point);
  return is_circle_ && length > reach() ? std::nullopt : std::optional(length);
}

}  // namespace baton::geo
