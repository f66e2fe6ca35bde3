import { overriddenValues } from "../inventory/overridden";
import { planHost } from "../plan/host-plan";
import { comparisonOf, failureOf, render } from "./diff-report";
import { select } from "./fleet";
import { identityAmong } from "./holder";
import { EXIT, print, printJson } from "./output";
import { readHosts, withBothFiles } from "./read-hosts";

export async function run(args: string[]): Promise<number> {
  const { fleet, hosts: selected, parallel, format } = select("diff", args);
  const warnings = overriddenValues(fleet, selected);
  const compare = withBothFiles(({ ttys, gettytab }, host, request) => {
    const claims = [...ttys.ledger.claims, ...(gettytab?.ledger.claims ?? [])];
    const identity = identityAmong(claims, host, fleet.inventory.name);
    return comparisonOf(host.name, planHost(ttys, gettytab, { ...request, ...identity }, host.classes));
  });
  const comparisons = (await readHosts(selected, parallel, compare)).map((reading) =>
    "value" in reading ? reading.value : failureOf(reading.name, reading.failure),
  );
  const hosts = comparisons.map(({ report }) => report);
  if (format === "json") printJson({ hosts, warnings });
  else print(render(format, comparisons, warnings));

  if (hosts.some((host) => host.status === "failed")) return EXIT.failed;
  return hosts.some((host) => host.status === "differs") ? EXIT.findings : EXIT.clean;
}
