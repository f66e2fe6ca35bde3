import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GettytabDocument, TtysDocument } from "../../provider/format";
import { plantTree, sampleTtys } from "../../tools/hosts/tree";
import { snippets } from "../support/docs";
import { openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { aliasHosts } from "../support/ssh";

const SYSTEMS = {
  ...{ web1: "freebsd", build1: "netbsd", gw1: "openbsd", bastion: "openbsd", rack1: "freebsd", rack2: "netbsd" },
  ...{ lobby: "freebsd", desk: "freebsd", lab: "openbsd", sensor: "freebsd", jailer: "freebsd" },
};
const ACCOUNTS = "root:$6$x:0:0::0:0::/root:/bin/sh\nadmin:$6$x:1000:0::0:0::/home/admin:/bin/sh\n";
const JAIL = "var/jails/www";
const PROGRAMS = { desk: "usr/libexec/greeter", sensor: "usr/libexec/metricsd" };

async function hostFor(name, dialect) {
  const program = PROGRAMS[name];
  const host = await openssh({
    dialect,
    loginShell: "dash",
    ...(name === "rack1" && { ttys: sampleTtys(dialect).toString().replace("ttyu0", "ttyu1") }),
    files: {
      ...(program && { [program]: "#!/bin/sh\nread -r _\n" }),
      ...(name === "bastion" && { "etc/master.passwd": ACCOUNTS }),
      ...(name === "jailer" && { [`${JAIL}/etc/ttys`]: sampleTtys(dialect), "bin/jls": `#!/bin/sh\necho /${JAIL}\n` }),
      ...(name === "lab" && { "dev/tty01": "fast" }),
    },
  });
  if (program) chmodSync(join(host.tree, program), 0o755);
  if (name === "jailer") chmodSync(join(host.tree, "bin/jls"), 0o755);
  return host;
}

needing("engine", "openssh")("the recipes", () => {
  test("do what they say, change nothing the second time, and are given back", async () => {
    const recipes = snippets("yaml").filter(({ page }) => page === "docs/recipes.md");
    expect(recipes).toHaveLength(9);
    const started = Object.entries(SYSTEMS).map(async ([name, dialect]) => [name, await hostFor(name, dialect)]);
    const hosts = Object.fromEntries(await Promise.all(started));
    const gettytab = (name) => readFileSync(join(hosts[name].tree, "etc/gettytab"), "latin1");
    const image = scratch();
    plantTree(image, "freebsd", `# $FreeBSD$\n${sampleTtys("freebsd")}ttyu0 "/usr/libexec/getty std" vt100 off\n`);
    const trees = () =>
      [image, join(hosts.jailer.tree, JAIL)].map((root) => readFileSync(join(root, "etc/ttys"), "latin1"));
    const files = () => [trees(), Object.keys(hosts).map((name) => [name, hosts[name].read(), gettytab(name)])];
    const original = files();

    const project = new TestProject();
    // A stand-in has a /usr/libexec of its own, but shares /usr/local with this machine.
    for (const [index, { code }] of recipes.entries())
      project.write(`${index}.yaml`, code.replace(/\/usr\/local\/s?bin/, "/usr/libexec").replace("/var/image", image));
    project.program({}, 'for (let at = 0; at < 9; at++) new TtysFleet("recipe" + at, { inventory: at + ".yaml" });');
    aliasHosts(join(project.home, ".ssh"), hosts);
    expect(await (await project.init()).up()).not.toContain("warning");

    const events = (name) => hosts[name].events().then((all) => all.filter((event) => event !== "HUP"));
    const entries = (name) => new TtysDocument(hosts[name].read(), SYSTEMS[name]).entries;
    const gettyOf = (name, gettyClass) =>
      new GettytabDocument(gettytab(name), SYSTEMS[name]).resolve(gettyClass).capabilities;
    expect(await events("web1")).toEqual(["stopped ttyv1", "stopped ttyv2", "stopped ttyv3"]);
    expect(await events("build1")).toEqual(["stopped ttyE1", "stopped ttyE2"]);
    expect(await events("gw1")).toEqual(["stopped ttyC1", "stopped ttyC2"]);
    expect(entries("bastion").flatMap(({ flags }) => flags)).toEqual(["on", "on", "on"]);
    expect(await events("rack1")).toEqual(["started ttyu1: /usr/libexec/getty 3wire"]);
    expect(await events("rack2")).toEqual(["started tty01: /usr/libexec/getty std.9600"]);
    expect(await events("lobby")).toEqual(["stopped ttyv1", "started ttyv1: /usr/libexec/getty kiosk"]);
    expect(gettyOf("lobby", "kiosk")).toMatchObject({ al: "guest", ht: true });
    expect(await events("desk")).toEqual(["stopped ttyv1", "started ttyv1: /usr/libexec/getty greeter"]);
    expect(gettyOf("desk", "greeter")).toMatchObject({ al: "root", lo: "/usr/libexec/greeter" });
    expect(await events("lab")).toEqual(["started tty01: /usr/libexec/getty std.230400"]);
    expect(gettyOf("lab", "std.230400")).toMatchObject({ sp: 230400, im: "\r\nLab: %h\r\n" });
    expect(await events("sensor")).toEqual(["started metrics: /usr/libexec/metricsd --foreground"]);
    const [ofImage, ofJail] = trees().map((text) => new TtysDocument(text, "freebsd"));
    expect([ofImage.get("ttyu0").status, ofJail.entries.filter(({ flags }) => /^on/.test(flags[0]))]).toEqual([
      "on",
      [],
    ]);

    await project.up("--refresh", "--expect-no-changes");
    await project.destroy();
    expect(files()).toEqual(original);
  });
});
