/** If sshd dies tonight, can someone still get in? */
import { unfinishedMerges } from "../plan/guards/file";
import { isOwed } from "../plan/record";
import { describeRecordFault, type Situation } from "../plan/situation";
import { isApply } from "../plan/tenure";
import { hidesAccounts } from "../system/accounts";
import { currentWays } from "../system/proof";
import { fieldsByName, pictureOf, userOn } from "../system/running";
import { isUnseenScreen } from "../system/terminals";
import { Trust } from "../system/way-in";
import { describeOwed, troublesOf } from "./remarks";
import { isSecret } from "./secrets";

/** One host in the output of `status --format json`. */
export interface HostStatus {
  readonly host: string;
  readonly status: "ok" | "trouble" | "failed";
  readonly error?: string;
  /** The lines that are proven ways in. */
  readonly waysIn: readonly string[];
  /** Lines that are on, and are not. */
  readonly notCounted: readonly { readonly name: string; readonly reason: string }[];
  /** Lines that do not run as the file says. */
  readonly troubles: readonly { readonly name: string; readonly message: string }[];
  readonly sessions: readonly { readonly name: string; readonly user: string }[];
  /** Pulumi stacks, and `apply` or `apply:NAME`. */
  readonly owners: readonly string[];
  readonly owed: readonly string[];
  /** What all this rests on, where that is less than usual. */
  readonly notes: readonly string[];
}

export function unknownStatus(host: string, error: string): HostStatus {
  return {
    host,
    status: "failed",
    error,
    waysIn: [],
    notCounted: [],
    troubles: [],
    sessions: [],
    owners: [],
    owed: [],
    notes: [],
  };
}

export function statusOf(host: string, ttys: Situation, gettytab: Situation | undefined): HostStatus {
  const files = gettytab ? [ttys, gettytab] : [ttys];
  const { children, processFault, isJail } = ttys.facts;
  const ways = currentWays(ttys).filter(({ name }) => !isJail && !isUnseenScreen(name, ttys));
  const proven = ways.filter(({ trust }) => trust === Trust.Proven);
  const waysIn = proven.filter(({ noAccount }) => !noAccount || hidesAccounts(ttys.facts));
  const notCounted = ways.flatMap((way) => {
    const reason = waysIn.includes(way) ? undefined : (way.doubt ?? way.noAccount);
    return reason
      ? { name: way.name, reason: isSecret(way.name, ttys) ? "it holds a secret, and the reason is not shown" : reason }
      : [];
  });
  const troubles = troublesOf(ttys).map(([name, message]) => ({ name, message }));
  const isDamaged = files.some(({ recordFault }) => recordFault?.problem === "damaged");
  const names = new Set([...fieldsByName(ttys.lines).keys(), ...(pictureOf(ttys)?.lines.keys() ?? [])]);
  const stacks = files.flatMap(({ ledger }) =>
    ledger.claims.map(({ stack }) => (isApply(stack) ? stack.replace(/:$/, "") : stack)),
  );
  const notes = [
    processFault ? `ps printed ${processFault}, which is not understood` : !children && !isJail && "by the files alone",
    isJail && "a jail, which has no terminals: get in with jexec on its host",
    waysIn.length > 0 && hidesAccounts(ttys.facts) && "not all accounts can be seen",
    ttys.dialectNote,
    ...unfinishedMerges(ttys).map(({ message }) => message),
    ...files.map(describeRecordFault),
  ];
  return {
    host,
    status: (waysIn.length > 0 || isJail) && troubles.length === 0 && !isDamaged ? "ok" : "trouble",
    waysIn: waysIn.map(({ name }) => name),
    notCounted,
    troubles,
    sessions: [...names].flatMap((name) => {
      const user = ttys.running ? userOn(name, ttys) : undefined;
      return user ? { name, user } : [];
    }),
    owners: [...new Set(stacks)].sort(),
    owed: files.flatMap((file) =>
      isOwed(file.owed) ? describeOwed(file) + (file.trial ? ", with a check that was cut off" : "") : [],
    ),
    notes: notes.filter((note) => typeof note === "string"),
  };
}
