import { createClient, createSentinel } from "redis";

// With no listener for "error", any error ends the program.
export async function connect(port) {
  const client = await createClient({ url: `redis://127.0.0.1:${port}` }).connect();
  const batch = (key, times) => {
    const commands = client.multi();
    for (let i = 0; i < times; ++i) commands.incr(key);
    return commands;
  };
  return {
    get: (key) => client.get(key),
    pipeline: (key, times) => batch(key, times).execAsPipeline(),
    transaction: (key, times) => batch(key, times).exec(),
    // Loaded once, so it must be there on each later primary.
    async script(source) {
      const sha = await client.scriptLoad(source);
      return (key) => client.evalSha(sha, { keys: [key] });
    },
    push: (key, value) => client.rPush(key, value),
    pop: async (key) => (await client.blPop(key, 0)).element,
    publish: (channel, message) => client.publish(channel, message),
    subscribe: (channel, listener) => client.subscribe(channel, (message) => listener(message)),
  };
}

export function discover(name, ports, onError) {
  const sentinelRootNodes = ports.map((port) => ({ host: "127.0.0.1", port }));
  return createSentinel({ name, sentinelRootNodes }).on("error", onError).connect();
}
