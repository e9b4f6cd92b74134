#pragma once

#include <optional>

// Geometry on a spherical Earth. Angles are in degrees and lengths in metres.
//
// Distances become scores, and decide which members are stored. So the radius of the Earth and the
// order of the floating-point operations are those that give Redis's results to the last bit.
namespace baton::geo {

struct Point {
  double longitude = 0;
  double latitude = 0;
};

// Not wrapped: its edges may lie beyond the poles or the 180th meridian.
struct Rectangle {
  Point south_west;
  Point north_east;
};

// Along a great circle.
double distance(Point from, Point to);

// What a search covers.
class Area {
 public:
  // The lengths are in units of `unit` metres.
  static Area circle(double radius, double unit);
  static Area box(double width, double height, double unit);

  double unit() const { return unit_; }
  // From the centre to the farthest point.
  double reach() const;
  Rectangle bounds(Point centre) const;
  // How far `point` is from the centre, if it is inside.
  std::optional<double> distance_inside(Point centre, Point point) const;

 private:
  bool is_circle_ = true;
  double half_width_ = 0;
  double half_height_ = 0;
  double unit_ = 1;
};

}  // namespace baton::geo
