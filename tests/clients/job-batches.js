// job-batches.js PORT
//
// For each number that is pushed to the list "batches", has BullMQ run that many jobs. Any error,
// and any job that stalls or runs twice, ends it.

import assert from "node:assert/strict";

import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";

const connection = { host: "127.0.0.1", port: Number(process.argv[2]) };
const orders = new Redis(connection);
const queue = new Queue("jobs", { connection });

const started = new Set();
async function run(job) {
  assert(!started.has(job.data.serial), `job ${job.data.serial} ran twice`);
  started.add(job.data.serial);
}
const worker = new Worker("jobs", run, { connection, concurrency: 16 });

function quit(why) {
  console.error(why);
  process.exit(1);
}
for (const part of [orders, queue, worker]) part.on("error", quit);
worker.on("failed", (_, error) => quit(error));
worker.on("stalled", (id) => quit(`job ${id} stalled`));
let completed = 0;
worker.on("completed", () => console.log(String(++completed)));
process.on("SIGTERM", () => process.exit(0));

for (let serial = 0; ; ) {
  const [, length] = await orders.blpop("batches", 0);
  await queue.addBulk(Array.from({ length }, () => ({ name: "job", data: { serial: ++serial } })));
}
