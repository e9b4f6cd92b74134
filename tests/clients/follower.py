"""follower.py NAME PORT...: what follower.js does, with redis-py."""

import sys
import time

import redis

from application import repeat

name, *ports = sys.argv[1:]
client = redis.Sentinel([("127.0.0.1", int(port)) for port in ports]).master_for(name)
count = 0


def round_():
    global count
    time.sleep(0.01)
    try:
        reply = client.incr("redis-py:count")
    except redis.RedisError as error:
        print(repr(error), file=sys.stderr)
        return count
    assert reply > count, f"{reply} came after {count}"
    count = reply
    return count


repeat(round_)
