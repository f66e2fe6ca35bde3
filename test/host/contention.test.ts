import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { debris, openssh } from "../support/hosts";
import { needing } from "../support/needs";

needing("openssh")("the lock", () => {
  test("twenty processes edit one file at once, for ten rounds, and no edit is lost", async () => {
    const names = Array.from({ length: 20 }, (_, index) => `line${index}`);
    const fileOf = (round) => names.map((name) => `${name} none unknown off # round ${round}\n`).join("");
    const host = await openssh({ ttys: fileOf(0), loginShell: "dash" });
    const workers = names.map(() => fork(join(__dirname, "../support/edit-worker.cjs"), { execArgv: [] }));
    onTestFinished(() => {
      for (const worker of workers) worker.kill();
    });
    const everyone = async (entriesOf) => {
      const replies = workers.map(async (worker, index) => {
        worker.send({ target: host.target, owner: names[index], entries: entriesOf(names[index]) });
        return (await once(worker, "message"))[0];
      });
      expect(await Promise.all(replies)).toEqual(names.map(() => "done"));
    };
    for (let round = 1; round <= 10; round++) {
      await everyone((name) => [[name, { comment: `round ${round}` }]]);
      expect(host.read()).toBe(fileOf(round));
    }
    // The record must have lost nothing either.
    await everyone(() => []);
    expect([host.read(), debris(host)]).toEqual([fileOf(0), []]);
  });
});
