// What the workflows ask of GitHub. It needs only Node, since a self-hosted runner may have no `gh`.
import { readFileSync } from "node:fs";

const { GITHUB_API_URL, GITHUB_REF_NAME, GITHUB_REPOSITORY, GITHUB_RUN_ID, GITHUB_SERVER_URL, GITHUB_SHA } =
  process.env;
const RUN_URL = `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/actions/runs/${GITHUB_RUN_ID}`;
const MARK = "<!-- bsd-ttys diff -->";
const LONGEST_COMMENT = 65_536;
const LONGEST_LINE = 2000;
const PAGE_SIZE = 100;

async function api(method, path, body) {
  const response = await fetch(`${GITHUB_API_URL}/repos/${GITHUB_REPOSITORY}/${path}`, {
    method,
    headers: {
      accept: "application/vnd.github+json",
      authorization: `Bearer ${process.env.GITHUB_TOKEN}`,
      "content-type": "application/json",
    },
    body: body && JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`GitHub answered ${method} ${path} with ${response.status}: ${text}`);
  return text && JSON.parse(text);
}

/** The report, or as much of its start as fits. Refusals and hang-ups come first in it, and its last line counts the hosts. */
function fitted(report) {
  const whole = `${MARK}\n${report}`;
  if (whole.length <= LONGEST_COMMENT) return whole;

  const lines = report.trimEnd().split("\n");
  const ending = `\n\n**This is cut short.** The whole report is in [the log](${RUN_URL}).\n\n${lines.pop()}\n`;
  let [kept, fence] = [MARK, ""];
  for (const line of lines) {
    const shown = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
    // A fence that is left open would take in the ending.
    const open = fence ? (line === fence ? "" : fence) : (/^`{3,}/.exec(line)?.[0] ?? "");
    if (`${kept}\n${shown}\n${open}${ending}`.length > LONGEST_COMMENT) break;
    [kept, fence] = [`${kept}\n${shown}`, open];
  }
  return `${kept}\n${fence}${ending}`;
}

async function earlierComment(pullRequest) {
  for (let page = 1; ; page++) {
    const comments = await api("GET", `issues/${pullRequest}/comments?per_page=${PAGE_SIZE}&page=${page}`);
    const ours = comments.find(({ user, body }) => user?.type === "Bot" && body.startsWith(MARK));
    if (ours || comments.length < PAGE_SIZE) return ours;
  }
}

const COMMANDS = {
  /** Puts a report in the pull request's one comment. */
  async comment(pullRequest, file) {
    const body = fitted(readFileSync(file, "utf8"));
    const earlier = await earlierComment(pullRequest);
    if (earlier) await api("PATCH", `issues/comments/${earlier.id}`, { body });
    else await api("POST", `issues/${pullRequest}/comments`, { body });
  },

  /** Opens a pull request for a branch unless it has one, and starts its preview, which GITHUB_TOKEN's push does not. */
  async propose(branch, title, body) {
    const [owner] = GITHUB_REPOSITORY.split("/");
    const [open] = await api("GET", `pulls?state=open&head=${owner}:${branch}`);
    const { number } = open ?? (await api("POST", "pulls", { head: branch, base: GITHUB_REF_NAME, title, body }));
    const inputs = { pull_request: String(number) };
    await api("POST", "actions/workflows/preview.yml/dispatches", { ref: branch, inputs });
  },

  /** A run that was started in that way is not listed among the pull request's checks, but a commit status is. */
  async status(context, result) {
    const state = result === "success" ? "success" : "failure";
    await api("POST", `statuses/${GITHUB_SHA}`, { context, state, target_url: RUN_URL });
  },
};

const [command, ...args] = process.argv.slice(2);
await COMMANDS[command](...args).catch((error) => {
  console.error(error.cause ? `${error.message}: ${error.cause.message}` : error.message);
  process.exitCode = 1;
});
