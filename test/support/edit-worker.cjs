// One of several processes that edit the same file at once.
const { Hosts } = require("../../dist/host/hosts");

const hosts = new Hosts(60_000);

process.on("message", async ({ target, owner, entries }) => {
  try {
    const { outcome, unfinished } = await hosts.apply(target, { owner, stack: "test", entries: new Map(entries) });
    process.send((outcome.error ?? unfinished)?.message ?? "done");
  } catch (error) {
    process.send(error.message);
  }
});
