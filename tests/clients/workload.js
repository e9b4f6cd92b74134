// workload.js LIBRARY PORT
//
// Counts with pipelines, transactions and scripts, and passes each count through a blocking pop and
// a subscription. Any error, and any reply but the exact one, ends it.

import assert from "node:assert/strict";
import { EventEmitter, on } from "node:events";

import { repeat } from "./application.js";

const [library, port] = process.argv.slice(2);
const { connect } = await import(`./libraries/${library}.js`);
const [client, popper, subscriber] = await Promise.all([1, 2, 3].map(() => connect(Number(port))));
const [counter, queue, channel] = ["count", "queue", "news"].map((name) => `${library}:${name}`);

const inbox = new EventEmitter();
const messages = on(inbox, "message");
await subscriber.subscribe(channel, (message) => inbox.emit("message", message));
const increment = await client.script("return redis.call('INCR', KEYS[1])");

let count = 0;
const next = (length) => Array.from({ length }, () => ++count);

await repeat(async () => {
  const popped = popper.pop(queue);
  assert.deepEqual(await client.pipeline(counter, 20), next(20));
  assert.deepEqual(await client.transaction(counter, 3), next(3));
  assert.equal(await increment(counter), ++count);
  const text = String(count);
  assert.equal(await client.get(counter), text);
  await client.push(queue, text);
  await client.publish(channel, text);
  assert.equal(await popped, text);
  assert.deepEqual((await messages.next()).value, [text]);
  return count;
});
