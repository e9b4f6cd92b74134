#pragma once

#include "commands/args.h"
#include "commands/geo/sphere.h"
#include "protocol/reply.h"

// Places and lengths as arguments and as replies.
namespace baton::geo {

// A longitude and a latitude, which must be on the map.
Point read_point(Args& args);
// Gives the unit's length in metres.
double read_unit(Args& args);
Area read_circle(Args& args);
Area read_box(Args& args);

void reply_with_point(Reply& reply, Point point);
void reply_with_distance(Reply& reply, double distance);

}  // namespace baton::geo
