// job-kinds.js PORT
//
// Has BullMQ complete a plain job, a delayed one, a retried one, and a parent with its children.

import assert from "node:assert/strict";

import { FlowProducer, Queue, QueueEvents, Worker } from "bullmq";

const options = { connection: { host: "127.0.0.1", port: Number(process.argv[2]) } };
const handlers = {
  double: (job) => 2 * job.data.n,
  waited: (job) => Date.now() - job.timestamp,
  flaky(job) {
    if (job.attemptsMade < 2) throw new Error("not yet");
    return job.attemptsMade;
  },
  sum: async (job) => Object.values(await job.getChildrenValues()).reduce((a, b) => a + b),
};

const queue = new Queue("jobs", options);
const flows = new FlowProducer(options);
const events = new QueueEvents("jobs", { ...options, lastEventId: "0" });
const worker = new Worker("jobs", async (job) => handlers[job.name](job), options);
for (const part of [queue, flows, events, worker]) part.on("error", assert.ifError);
const result = async (job) => (await job).waitUntilFinished(events);

assert.equal(await result(queue.add("double", { n: 21 })), 42);
assert((await result(queue.add("waited", {}, { delay: 200 }))) >= 200);
assert.equal(await result(queue.add("flaky", {}, { attempts: 3, backoff: 20 })), 2);
const children = [1, 2, 3].map((n) => ({ name: "double", queueName: "jobs", data: { n } }));
const family = await flows.add({ name: "sum", queueName: "jobs", children });
assert.equal(await result(family.job), 12);

assert.equal((await queue.getWorkers()).length, 1);
console.log(String(await queue.getCompletedCount()));
await Promise.all([worker, events, flows, queue].map((part) => part.close()));
