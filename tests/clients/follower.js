// follower.js LIBRARY NAME PORT...
//
// Counts on whichever node the Sentinels at these ports name as the primary. It puts up with
// errors, but not with a count that goes back.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { repeat } from "./application.js";

const [library, name, ...ports] = process.argv.slice(2);
const { discover } = await import(`./libraries/${library}.js`);
const report = (error) => console.error(String(error));
const client = await discover(name, ports.map(Number), report);

let count = 0;
await repeat(async () => {
  await sleep(10);
  const reply = await client.incr(`${library}:count`).catch(report);
  if (reply === undefined) return count;
  assert(reply > count, `${reply} came after ${count}`);
  return (count = reply);
});
