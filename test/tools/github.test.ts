import { join } from "node:path";
import { expect, test } from "vitest";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT, run } from "../../tools/run";
import { standInGitHub, TOKEN } from "../support/github";
import { scratch } from "../support/hosts";

function comment(github, report, token = TOKEN) {
  const cwd = scratch();
  put(cwd, "diff.md", report);
  const script = join(CHECKOUT, "examples/gitops/.github/github.mjs");
  return run(process.execPath, [script, "comment", "7", "diff.md"], {
    cwd,
    env: { ...github.env, GITHUB_TOKEN: token },
  });
}

test("the workflow finds its comment among many, and leaves a person's copy of it alone", async () => {
  const github = await standInGitHub();
  const copy = { issue: "7", body: "<!-- bsd-ttys diff -->\nmine", user: { type: "User" } };
  for (let id = 0; id < 150; id++) github.comments.push({ id, ...copy });
  await comment(github, "first");
  await comment(github, "second");
  expect(github.comments.map(({ body }) => body.split("\n")[1])).toEqual([...Array(150).fill("mine"), "second"]);
});

test("a report that is too long keeps its start and its count, and closes its fence", async () => {
  const github = await standInGitHub();
  const names = Array.from({ length: 9000 }, (_, index) => `\`host${index}\``).join(", ");
  const body = `+ a line\n\`\`\`\n`.repeat(9000);
  await comment(github, `**REFUSED on 9000 hosts:** ${names}\n\n\`\`\`\`diff\n${body}\`\`\`\`\n\n9000 hosts: all.\n`);
  const [{ body: posted }] = github.comments;
  expect(posted.length).toBeGreaterThan(65_000);
  expect(posted).toMatch(/^<!--.*\n\*\*REFUSED.*…\n\n````diff\n\+ a line\n/);
  expect(posted).toMatch(/\n````\n\n\*\*This is cut short.*actions\/runs\/1.*\n\n9000 hosts: all.\n$/);
});

test("a refusal by GitHub fails the step, with its words", async () => {
  expect(await comment(await standInGitHub(), "report", "expired")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^GitHub answered GET .* with 401: .*Bad credentials.*\n$/),
  });
});
