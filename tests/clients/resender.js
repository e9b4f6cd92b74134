// resender.js PORT
//
// Counts with ioredis, which sends again whatever a closed connection left unanswered. Each
// increment must be applied once.

import assert from "node:assert/strict";

import { Redis } from "ioredis";

import { repeat } from "./application.js";

const RECONNECT_AND_RESEND = 2;
const client = new Redis(Number(process.argv[2]), "127.0.0.1", {
  // Until its next check, a proxy still leads to the former primary.
  reconnectOnError: (error) => error.message.startsWith("READONLY") && RECONNECT_AND_RESEND,
});
client.on("error", (error) => console.error(String(error)));

let count = 0;
await repeat(async () => {
  const expected = Array.from({ length: 50 }, () => ++count);
  const replies = await Promise.all(expected.map(() => client.incr("count")));
  assert.deepEqual(new Set(replies), new Set(expected));
  return count;
});
