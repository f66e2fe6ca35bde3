import assert from "node:assert/strict";
import { watch } from "node:fs";
import { dirname } from "node:path";
import { OpenSshHost } from "../hosts/openssh";
import { TcpProxy } from "../hosts/proxy";
import { succeed } from "../run";
import type { Contender } from "./contenders";
import type { Fleet } from "./fleets";
import { AFTER, BEFORE, type BenchHost, expectEntries, reset } from "./workload";

export interface Case {
  readonly name: string;
  readonly contender: Contender;
  readonly fleet: Fleet;
  /** `changes`: the lines must end up changed, and `reloads`: init must get HUP too. `idle`: they start out as declared. */
  readonly work: "reloads" | "changes" | "idle";
  /** For a case that is slow, and that no target needs. */
  readonly once?: boolean;
  /** Goes through a proxy that adds this much to a round trip. */
  readonly delayMs?: number;
}

export type Figures = Record<string, number>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}

/** One timed run, which is checked to have left the same entries as every other contender. Counts are per host. */
export async function measure({ contender, work, delayMs }: Case, hosts: readonly BenchHost[]): Promise<Figures> {
  const proxies = delayMs === undefined ? [] : hosts.map(({ target }) => new TcpProxy(target.connection.port ?? 22));
  const targets = await Promise.all(
    hosts.map(async ({ target }, index) => {
      const port = (await proxies[index]?.listen()) ?? target.connection.port;
      return { ...target, connection: { ...target.connection, port } };
    }),
  );
  await reset(hosts, work === "idle" ? AFTER : BEFORE);
  const trial = await contender(targets);
  const logged = hosts.filter((host) => host instanceof OpenSshHost);
  for (const host of logged) host.traffic();
  await Promise.all(hosts.map((host) => host.events()));
  for (const proxy of proxies) Object.assign(proxy, { roundTripMs: delayMs, turns: 0 });
  let renames = 0;
  const watchers = logged.map((host) =>
    watch(dirname(host.file), (event, name) => (renames += Number(event === "rename" && name === "ttys"))),
  );
  try {
    const start = performance.now();
    const finished = await succeed(trial.run());
    const seconds = (performance.now() - start) / 1000;

    trial.check?.(finished);
    expectEntries(hosts, AFTER);
    const hups = await Promise.all(
      hosts.map(async (host) => (await host.events()).filter((event) => event === "HUP").length),
    );
    assert.ok(
      hups.every((count) => count > 0 === (work === "reloads")),
      "the reloads are not as expected",
    );
    const connections = logged.map((host) => host.traffic().connections);
    const perHost = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0) / hosts.length;
    return {
      seconds,
      ...(proxies.length > 0 && { turns: perHost(proxies.map((proxy) => proxy.turns)) }),
      ...(connections.some((count) => count > 0) && {
        connections: perHost(connections),
        writes: perHost([renames]),
        hups: perHost(hups),
      }),
      ...trial.figures?.(),
    };
  } finally {
    for (const closable of [...watchers, ...proxies]) closable.close();
    trial.remove();
  }
}
