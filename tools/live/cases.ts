import type { Declaration } from "../../provider/declaration/declaration";
import { quoted } from "./shell";
import type { Terminals } from "./terminals";
import type { Step, Trial } from "./trial";

/** Something that administrators do, or that goes wrong for them. */
export interface Case {
  readonly title: string;
  run(trial: Trial): Promise<void>;
}

const OFF: Declaration = { status: "off" };
const getty = (name: string): Declaration => ({
  command: `/usr/libexec/getty ${name}`.trim(),
  type: "vt100",
  status: "on",
  secure: true,
});
const [SLOW, FAST] = [getty("std.9600"), getty("std.38400")];
const each = (names: readonly string[], declared: Declaration): Record<string, Declaration> =>
  Object.fromEntries(names.map((name) => [name, declared]));

/** The cases that this host has the terminals for. `scratch` is a folder on it. */
export function casesFor(terminals: Terminals, dialect: string, scratch: string): Case[] {
  const { console, headless, logins, spareScreens, spare, hollow } = terminals;
  const keepsOldGetty = dialect === "netbsd" || dialect === "openbsd";
  const hasAlias = logins.includes("console") || logins.includes("constty");
  const [first = ""] = logins;
  const program = async ({ machine }: Trial, name: string, body: string): Promise<Declaration> => {
    const path = `${scratch}/${name}`;
    await machine.shell.run(`printf '#!/bin/sh\\n%s\\n' ${quoted(body)} >${path} && chmod 755 ${path}`);
    return { ...SLOW, command: path };
  };
  const when = (applies: unknown, title: string, run: Case["run"]): Case[] => (applies ? [{ title, run }] : []);

  return [
    ...when(true, "hardening console disturbs no getty", (trial) =>
      trial.step({ lines: { console: { secure: false } }, allow: ["root-password-empty"], says: "single-user mode" }),
    ),
    ...when(spareScreens.length > 0, "the spare screens go off", (trial) =>
      trial.step({ lines: each(spareScreens, OFF) }),
    ),
    ...when(true, "a serial login comes on, and takes a new type and speed", async (trial) => {
      await trial.step({ lines: { [spare]: SLOW }, verify: true, says: `single-user mode stay on ${console}` });
      await trial.step({ lines: { [spare]: { ...SLOW, type: "vt220" } } });
      await trial.step({ lines: { [spare]: FAST } });
      await trial.step({ lines: { [spare]: getty("std.19200") }, restart: true, verify: true, says: "restarts" });
    }),
    ...when(true, "the last login cannot be turned off", (trial) =>
      trial.step({ lines: each(logins, OFF), refused: "last-login" }),
    ),
    ...when(headless && dialect === "netbsd", "nor traded for a screen that is not there", (trial) =>
      trial.step({ lines: { ...each(logins, OFF), ttyE0: { status: "on" } }, verify: true, refused: "last-login" }),
    ),
    ...when(true, "the last login moves to another port", (trial) =>
      trial.step({
        lines: { ...each(logins, OFF), [spare]: SLOW },
        warns: ["console-login"],
        says: "swaps the last login",
      }),
    ),
    ...when(true, "a swap for a login that does not come up is undone, without verify", async (trial) => {
      const { command } = await program(trial, "getty", "exit 1");
      const broken = { ...SLOW, command: `${command} std.9600` };
      await trial.step({
        lines: { ...each(logins, OFF), [spare]: broken },
        warns: ["console-login"],
        fails: "not-running",
      });
    }),
    ...when(hasAlias, `the login moves from ${first} to ${console} in one write`, (trial) =>
      trial.step({ lines: { [first]: OFF, [console]: SLOW } }),
    ),
    ...when(hasAlias, "and as two resources, which still take one write", async (trial) => {
      await trial.step({ lines: { [console]: SLOW }, goingOff: [first], says: `getty stops on ${first}` });
      await trial.step({ owner: "second", lines: { [first]: OFF } });
    }),
    ...when(hasAlias && headless, "a second getty on the last login's terminal is refused", (trial) =>
      trial.step({ lines: { [console]: SLOW }, refused: "last-login" }),
    ),
    ...when(
      hasAlias,
      "beside another login it is warned of, and the first is restarted when it goes",
      async (trial) => {
        await trial.step({ lines: { [spare]: SLOW }, verify: true });
        // Where the console is a screen, the other screens go on serving whoever sits at it.
        const warns = [...(headless || logins.length === 1 ? ["console-login"] : []), "same-terminal"];
        await trial.step({ owner: "second", lines: { [console]: SLOW }, warns });
        await trial.step({ owner: "second", lines: {}, says: `getty restarts on ${first}` });
      },
    ),
    ...when(dialect !== "openbsd", "getty with no class is refused", (trial) =>
      trial.step({ lines: { [spare]: getty("") }, refused: "getty-arguments" }),
    ),
    ...when(hollow, "a port with no hardware is refused", (trial) =>
      trial.step({ lines: { [hollow ?? ""]: SLOW }, says: "if the port has hardware", fails: "missing-device" }),
    ),
    ...when(true, "a restart into a broken command is undone", async (trial) => {
      await trial.step({ lines: { [spare]: SLOW } });
      const broken = await program(trial, "broken", "exit 1");
      await trial.step({ lines: { [spare]: broken }, restart: true, verify: true, fails: "not-running" });
    }),
    ...when(true, "off means off while init throttles the line", async (trial) => {
      await trial.step({ lines: { [spare]: SLOW } });
      await trial.machine.throttle(spare);
      await trial.step({ lines: { [spare]: { ...SLOW, ...OFF } }, says: "stops" });
    }),
    ...when(true, "a restart brings the new command while init throttles the line", async (trial) => {
      await trial.step({ lines: { [spare]: SLOW } });
      await trial.machine.throttle(spare);
      await trial.step({ lines: { [spare]: FAST }, restart: true, says: "restarts" });
    }),
    ...when(keepsOldGetty, "a restart brings new device flags to the open port", async (trial) => {
      await trial.step({ lines: { [spare]: SLOW } });
      await trial.step({ lines: { [spare]: { ...SLOW, rtscts: true } }, restart: true, says: "restarts" });
      const settings = await trial.machine.shell.run(`stty -f /dev/${spare} -a`);
      if (!/\scrtscts/.test(settings)) throw new Error(`${spare} does not have crtscts`);
    }),
    ...when(true, "verify keeps a wrapper that becomes a daemon", async (trial) => {
      await trial.step({ lines: { [spare]: await program(trial, "wrapper", "exec /bin/sleep 600") }, verify: true });
      if (!(await trial.machine.children()).some(({ command }) => command.endsWith("sleep 600")))
        throw new Error("the daemon does not run");
    }),
    ...when(true, "a class gives the port its speed, at the next start or with restart", async (trial) => {
      const atSpeed = (sp: number): Step => ({
        owner: "class",
        classes: { livetest: { capabilities: { sp, np: true } } },
      });
      const expectSpeed = async (speed: number): Promise<void> => {
        const found = await trial.machine.shell.run(`stty -f /dev/${spare} speed`);
        if (Number(found) !== speed) throw new Error(`${spare} runs at ${found.trim()}, and not ${speed}`);
      };
      await trial.step(atSpeed(4800));
      await trial.step({ lines: { [spare]: getty("livetest") }, verify: true });
      await expectSpeed(4800);
      await trial.step({
        ...atSpeed(2400),
        says: `applies on ${spare} ${keepsOldGetty ? "at the next Enter" : "when getty next starts"}`,
      });
      await expectSpeed(4800);
      await trial.step({ ...atSpeed(57600), restart: true, verify: true, says: `getty restarts on ${spare}` });
      await expectSpeed(57600);
      await trial.step({ owner: "class", classes: {}, refused: "unknown-class" });
    }),
    ...when(true, "the preview tells of a hand edit that the reload applies", async (trial) => {
      await trial.step({ lines: { [spare]: SLOW } });
      await trial.machine.editByHand(spare, OFF);
      await trial.step({ owner: "second", lines: { console: { comment: "a test" } }, says: `getty stops on ${spare}` });
    }),
  ];
}
