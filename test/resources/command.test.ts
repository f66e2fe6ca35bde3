import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { commandAbove, commandBelow } from "../../provider/resources/internals/command";
import { BY_PROC, BY_PS } from "../../provider/resources/internals/processes";

/** Quotes hold a word together, and `ps` forgets that they did. */
function started(line, isExact = true) {
  const words = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
  return { words: isExact ? words : words.join(" ").split(" "), isExact };
}

/** The nearest comes first. */
const under = (lines, isExact = true) =>
  commandAbove({
    find: (pid) => {
      const line = lines[pid - process.ppid];
      return line && { ...started(line, isExact), parent: pid + 1 };
    },
  });

describe("the CLI's command", () => {
  test.each([
    ["pulumi refresh", "refresh"],
    ["pulumi -s preview refresh", "refresh"],
    ["pulumi --stack up -C destroy refresh --yes", "refresh"],
    ["pulumi --stack=up refresh", "refresh"],
    ["pulumi -sup refresh", "refresh"],
    ["pulumi --non-interactive -Q refresh -s preview", "refresh"],
    ["pulumi -v 3 --color never refresh", "refresh"],
    ['pulumi --non-interactive refresh -m "clean up"', "refresh"],
    ['"/My Tools/pulumi" refresh', "refresh"],
    ["/nix/store/x/bin/.pulumi-wrapped refresh", "refresh"],
    ["pulumi -s refresh up --refresh", "update"],
    ["pulumi --yes --skip-preview up", "update"],
    ["pulumi pre", "update"],
    ["pulumi watch", "update"],
    ["pulumi -s up down --run-program", "destroy"],
    ["pulumi import", undefined],
  ])("of `%s` is %s", (line, operation) => {
    expect([under([line])?.operation, under([line], false)?.operation]).toEqual([operation, operation]);
  });

  test("is not guessed where `ps` has split a value that names another", () => {
    const line = 'pulumi -m "clean up" refresh';
    expect([under([line]).operation, under([line], false)]).toEqual(["refresh", undefined]);
  });

  test("is found through any number of plugins and shims, and not in what started the CLI", () => {
    const plugins = [
      "volta-shim run --stack up --engine 127.0.0.1:4000 .",
      "/bin/sh /bin/pulumi-language-nodejs 127.0.0.1:4000",
      "pulumi-language-nodejs --logtostderr -v=9 127.0.0.1:4000",
      "sh wrapper [::1]:4000",
    ];
    expect(under([...plugins, "pulumi refresh", "make up"]).operation).toBe("refresh");
    expect(under([...plugins, "pulumi novelty", "make up"])).toBeUndefined();
    expect(under(plugins)).toBeUndefined();
  });

  test("of an inline program is known if all its runs agree", () => {
    const over = (...lines) => commandBelow({ childrenOf: () => lines.map((line) => started(line)) })?.operation;
    const [preview, destroy] = ["preview", "destroy"].map((name) => `pulumi ${name} --client=127.0.0.1:4000`);
    expect(over("pulumi up", destroy, destroy)).toBe("destroy");
    expect([over(preview, destroy), over()]).toEqual([undefined, undefined]);
  });

  test.each([
    ["", "", false],
    ["--ignore-protect", "", true],
    ["--ignore-protect=true", "false", true],
    ["--ignore-protect --ignore-protect=false", "true", false],
    ["", "TRUE", undefined],
    ["", "0", false],
  ])("with `%s` and PULUMI_OPTION_IGNORE_PROTECT=%s ignores protect: %s", (flags, variable, ignores) => {
    vi.stubEnv("PULUMI_OPTION_IGNORE_PROTECT", variable);
    expect(under([`pulumi up ${flags}`]).ignoresProtect).toBe(ignores);
  });
});

describe("processes", () => {
  const tables = [
    ["ps", BY_PS, ["clean", "up"]],
    ...(existsSync("/proc/self") ? [["/proc", BY_PROC, ["clean up"]]] : []),
  ];

  test.each(tables)("are read from %s", async (_, table, words) => {
    const child = spawn("sh", ["-c", "echo;read _", "clean up"]);
    onTestFinished(() => void child.kill());
    await once(child.stdout, "data");
    const found = table.find(child.pid);
    expect([found.parent, found.words.slice(-words.length)]).toEqual([process.pid, words]);
    expect(table.childrenOf(process.pid)).toContainEqual(found);
    child.stdin.end();
    await once(child, "exit");
    expect(table.find(child.pid)).toBeUndefined();
  });
});
