#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf, TtysError } from "../format/errors";
import { nearestHint } from "../format/nearest";
import { HELP, OVERVIEW } from "./help";
import { complain, EXIT, print } from "./output";

type Command = { run(args: string[]): number | Promise<number> };

/** Each is loaded when it is asked for, so that the local ones start without ssh2. */
const COMMANDS: Readonly<Record<keyof typeof HELP, () => Promise<Command>>> = {
  show: () => import("./show.js"),
  lint: () => import("./lint.js"),
  set: () => import("./set.js"),
  import: () => import("./import.js"),
  diff: () => import("./diff.js"),
  status: () => import("./status.js"),
  apply: () => import("./apply.js"),
  destroy: () => import("./apply.js").then(({ run }) => ({ run: (args) => run(args, "destroy") })),
};

function isCommand(name: string | undefined): name is keyof typeof COMMANDS {
  return name !== undefined && Object.hasOwn(COMMANDS, name);
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === "--version" || name === "-V") {
    print(JSON.parse(readFileSync(join(__dirname, "..", "..", "package.json"), "utf8")).version);
    return EXIT.clean;
  }
  if (name === "--help" || name === "-h" || name === "help") {
    print(isCommand(args[0]) ? HELP[args[0]] : OVERVIEW);
    return EXIT.clean;
  }
  if (name === undefined) throw new TtysError("usage", `no command was given.\n\n${OVERVIEW}`);
  if (!isCommand(name)) {
    throw new TtysError(
      "usage",
      `there is no command \`${name}\`.${nearestHint(name, Object.keys(COMMANDS))} See bsd-ttys --help.`,
    );
  }
  if (args.includes("--help") || args.includes("-h")) {
    print(HELP[name]);
    return EXIT.clean;
  }
  return (await COMMANDS[name]()).run(args);
}

// A reader such as `head` may leave early, which is no failure of ours.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  complain(`cannot write the output: ${error.message}`);
  process.exit(EXIT.failed);
});

main(process.argv.slice(2)).then(
  (status) => {
    process.exitCode = status;
  },
  (error: unknown) => {
    complain(error instanceof TtysError ? error.message : `internal error, please report it: ${messageOf(error)}`);
    process.exitCode = EXIT.failed;
  },
);
