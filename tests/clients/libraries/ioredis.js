import { Redis } from "ioredis";

export async function connect(port) {
  const client = new Redis(port, "127.0.0.1");
  client.on("error", (error) => {
    throw error;
  });
  const results = async (batch, key, times) => {
    for (let i = 0; i < times; ++i) batch.incr(key);
    return (await batch.exec()).map(([error, result]) => error ?? result);
  };
  return {
    get: (key) => client.get(key),
    pipeline: (key, times) => results(client.pipeline(), key, times),
    transaction: (key, times) => results(client.multi(), key, times),
    script(source) {
      client.defineCommand("run", { numberOfKeys: 1, lua: source });
      return (key) => client.run(key);
    },
    push: (key, value) => client.rpush(key, value),
    pop: async (key) => (await client.blpop(key, 0))[1],
    publish: (channel, message) => client.publish(channel, message),
    subscribe(channel, listener) {
      client.on("message", (_, message) => listener(message));
      return client.subscribe(channel);
    },
  };
}

export async function discover(name, ports, onError) {
  const sentinels = ports.map((port) => ({ host: "127.0.0.1", port }));
  return new Redis({ name, sentinels }).on("error", onError);
}
