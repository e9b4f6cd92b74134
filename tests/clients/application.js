// What tests/integration/clients/application.h expects of a program.

// Calls `round` until SIGTERM comes, and prints each result as progress.
export async function repeat(round) {
  let stopping = false;
  process.on("SIGTERM", () => (stopping = true));
  while (!stopping) console.log(String(await round()));
  process.exit(0);
}
