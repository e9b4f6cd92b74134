#include "commands/geo/notation.h"

#include <fmt/core.h>

#include <array>
#include <charconv>

#include "base/numbers.h"
#include "commands/geo/grid.h"

namespace baton::geo {

Point read_point(Args& args) {
  const Point point{args.real(), args.real()};
  if (!is_on_map(point)) {
    args.fail(fmt::format("ERR invalid longitude,latitude pair {:f},{:f}", point.longitude,
                          point.latitude));
  }
  return point;
}

double read_unit(Args& args) {
  const auto unit = args.next();
  if (same_word(unit, "KM")) return 1000;
  if (same_word(unit, "FT")) return 0.3048;
  if (same_word(unit, "MI")) return 1609.34;
  if (!same_word(unit, "M")) args.fail("ERR unsupported unit provided. please use M, KM, FT, MI");
  return 1;
}

Area read_circle(Args& args) {
  const double radius = args.real("ERR need numeric radius");
  if (radius < 0) args.fail("ERR radius cannot be negative");
  return Area::circle(radius, read_unit(args));
}

Area read_box(Args& args) {
  const double width = args.real("ERR need numeric width");
  const double height = args.real("ERR need numeric height");
  if (width < 0 || height < 0) args.fail("ERR height or width cannot be negative");
  return Area::box(width, height, read_unit(args));
}

// Coordinates have seventeen decimals, where Reply::real() gives seventeen digits in all.
void reply_with_point(Reply& reply, Point point) {
  reply.array(2);
  for (const double degrees : {point.longitude, point.latitude}) {
    const std::string text = format_long_double(degrees);
    reply.resp3() ? reply.raw("," + text + "\r\n") : reply.bulk(text);
  }
}

void reply_with_distance(Reply& reply, double distance) {
  std::array<char, 32> text;
  const auto written =
      std::to_chars(text.begin(), text.end(), distance, std::chars_format::fixed, 4);
  reply.bulk({text.data(), written.ptr});
}

}  // namespace baton::geo
