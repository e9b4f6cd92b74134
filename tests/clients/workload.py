"""workload.py PORT: what workload.js does, with redis-py."""

import sys
from concurrent.futures import ThreadPoolExecutor

import redis

from application import repeat

COUNTER, QUEUE, CHANNEL = (f"redis-py:{name}" for name in ("count", "queue", "news"))

client, popper, subscriber = (redis.Redis("127.0.0.1", int(sys.argv[1])) for _ in range(3))
background = ThreadPoolExecutor(max_workers=1)
increment = client.register_script("return redis.call('INCR', KEYS[1])")
subscription = subscriber.pubsub()
subscription.subscribe(CHANNEL)
messages = subscription.listen()
count = 0


def expect(reply, expected):
    assert reply == expected, f"got {reply!r} for {expected!r}"


def count_with(batch, times):
    global count
    for _ in range(times):
        batch.incr(COUNTER)
    expect(batch.execute(), list(range(count + 1, count + times + 1)))
    count += times


def round_():
    global count
    popped = background.submit(popper.blpop, QUEUE)
    count_with(client.pipeline(transaction=False), 20)
    count_with(client.pipeline(transaction=True), 3)
    count += 1
    expect(increment(keys=[COUNTER]), count)
    text = b"%d" % count
    expect(client.get(COUNTER), text)
    client.rpush(QUEUE, text)
    client.publish(CHANNEL, text)
    expect(popped.result()[1], text)
    expect(next(messages)["data"], text)
    return count


expect(next(messages)["type"], "subscribe")
repeat(round_)
