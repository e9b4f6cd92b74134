import { Batch, GlideClient, Script } from "@valkey/valkey-glide";

export async function connect(port) {
  const client = await GlideClient.createClient({ addresses: [{ host: "127.0.0.1", port }] });
  const results = (batch, key, times) => {
    for (let i = 0; i < times; ++i) batch.incr(key);
    return client.exec(batch, true);
  };
  return {
    get: (key) => client.get(key),
    pipeline: (key, times) => results(new Batch(false), key, times),
    transaction: (key, times) => results(new Batch(true), key, times),
    script(source) {
      const script = new Script(source);
      return (key) => client.invokeScript(script, { keys: [key] });
    },
    push: (key, value) => client.rpush(key, [value]),
    pop: async (key) => (await client.blpop([key], 0))[1],
    publish: (channel, message) => client.publish(message, channel),
    async subscribe(channel, listener) {
      await client.subscribe(new Set([channel]), 0);
      const deliver = ({ message }) => {
        listener(message);
        client.getPubSubMessage().then(deliver);
      };
      client.getPubSubMessage().then(deliver);
    },
  };
}
