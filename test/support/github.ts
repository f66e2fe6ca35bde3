import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { parse } from "yaml";
import { run } from "../../tools/run";
import { scratch } from "./hosts";

export const TOKEN = "stand-in-token";

/** A stand-in for the parts of GitHub's REST API that the example's workflows use. */
export async function standInGitHub() {
  const state = { comments: [], pulls: [], dispatches: [], statuses: [] };
  const add = (list, item) => list[list.push(item) - 1];
  const routes = {
    "GET issues/(\\d+)/comments": ([issue], _, query) => {
      const [size, page] = [Number(query.get("per_page") ?? 30), Number(query.get("page") ?? 1)];
      return state.comments.filter((each) => each.issue === issue).slice((page - 1) * size, page * size);
    },
    "POST issues/(\\d+)/comments": ([issue], { body }) =>
      add(state.comments, { id: state.comments.length, issue, body, user: { type: "Bot" } }),
    "PATCH issues/comments/(\\d+)": ([id], { body }) => Object.assign(state.comments[id], { body }),
    "GET pulls": (_, __, query) => state.pulls.filter(({ head }) => `ops:${head}` === query.get("head")),
    "POST pulls": (_, pull) => add(state.pulls, { ...pull, number: 100 + state.pulls.length }),
    "POST actions/workflows/(.+)/dispatches": ([workflow], sent) => void add(state.dispatches, { workflow, ...sent }),
    "POST statuses/(\\w+)": ([sha], status) => add(state.statuses, { sha, ...status }),
  };
  const server = createServer(async (request, response) => {
    const [url, sent] = [new URL(request.url, "http://localhost"), JSON.parse((await text(request)) || "{}")];
    const answer = (status, body?) => response.writeHead(status).end(JSON.stringify(body));
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return answer(401, { message: "Bad credentials" });
    if (sent.body?.length > 65_536) return answer(422, { message: "Body is too long" });
    for (const [route, handle] of Object.entries(routes)) {
      const match = new RegExp(`^${route}$`).exec(`${request.method} ${url.pathname.replace("/repos/ops/fleet/", "")}`);
      const result = match && handle(match.slice(1), sent, url.searchParams);
      if (match) return answer(result ? 200 : 204, result);
    }
    answer(404, { message: "Not Found" });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const env = {
    GITHUB_API_URL: `http://127.0.0.1:${server.address().port}`,
    GITHUB_SERVER_URL: "https://github.example.org",
    GITHUB_REPOSITORY: "ops/fleet",
    GITHUB_RUN_ID: "1",
    GITHUB_REF_NAME: "main",
    GITHUB_SHA: "abc123",
  };
  return { ...state, env };
}

/**
 * A stand-in for a runner: the `run` steps of a workflow, in `cwd`. `contexts` has the values for `${{ … }}`, and
 * `skips` names the commands to leave out. Returns the job's status and what it printed.
 */
export async function runWorkflow(name, { cwd, env, contexts, skips = [], jobName = name }) {
  const { on, jobs } = parse(readFileSync(join(cwd, ".github/workflows", `${name}.yml`), "utf8"));
  const event = contexts["github.event_name"];
  if (!(event in on)) throw new Error(`${name} does not run on ${event}`);
  const job = { status: "success", output: "" };
  const evaluate = (expression) =>
    /^\$\{\{ (.*) \}\}$/
      .exec(expression)[1]
      .split(" || ")
      .map((key) => ({ ...contexts, "job.status": job.status })[key])
      .find(Boolean) ?? "";

  const RUNNER_TEMP = scratch();
  for (const step of jobs[jobName].steps.filter((each) => each.run && !skips.includes(each.run))) {
    const only = step.if && /^always\(\) && github\.event_name == '(\w+)'$/.exec(step.if)[1];
    if (only ? only !== event : job.status !== "success") continue;
    const own = Object.entries(step.env ?? {}).map(([key, value]) => [key, evaluate(value)]);
    const { status, output } = await run("bash", ["-e", "-c", step.run], {
      cwd,
      env: { ...env, RUNNER_TEMP, ...Object.fromEntries(own) },
    });
    job.output += output;
    if (status !== 0) job.status = "failure";
  }
  return job;
}
