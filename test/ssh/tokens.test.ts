// biome-ignore-all lint/suspicious/noTemplateCurlyInString: ssh's own syntax for a variable
import { hostname, userInfo } from "node:os";
import { dirname } from "node:path";
import { expect, test, vi } from "vitest";
import { resolveEndpoint } from "../../provider/ssh/endpoint";
import { SshConfig } from "../../provider/ssh/ssh-config";
import { put } from "../../tools/hosts/tree";
import { needing } from "../support/needs";
import { sshHome } from "../support/ssh";

async function endpointWith(options, connection = {}) {
  const folder = sshHome();
  put(folder, "config", `Host gw\n ${options}\n HostName %h.example\n User op\n Port 2222\n`, 0o600);
  return { ...(await resolveEndpoint({ host: "gw", ...connection })), home: dirname(folder) };
}

const routeOf = ({ via }) => (via ? [...routeOf(via), `${via.user} ${via.address} ${via.port}`] : []);

needing("openssh")("tokens", () => {
  test.each([
    ["%r@bastion", {}, ["op bastion 22"]],
    ["%r@bastion", { user: "me@corp" }, ["me@corp bastion 22"]],
    ["%r-%p@%n-jump:23", {}, ["op-2222 gw-jump 23"]],
    ["a%%r@jump.%h", {}, ["a%r jump.gw.example 22"]],
    ["%r@outer-%n,%r@inner", {}, ["op outer-gw 22", "op inner 22"]],
    ["$WHO@outer,${WHO}@inner", {}, ["me outer 22", "me inner 22"]],
  ])("in ProxyJump %s with %j", async (jump, connection, route) => {
    vi.stubEnv("WHO", "me");
    expect(routeOf(await endpointWith(`ProxyJump ${jump}`, connection))).toEqual(route);
  });

  test("are not looked for in `proxy`", async () => {
    expect((await endpointWith("", { proxy: { host: "fe80::1%re0" } })).via.hop.host).toBe("fe80::1%re0");
  });

  test("in ProxyCommand", async () => {
    const { proxyCommand } = await endpointWith("ProxyCommand relay %h %p %r %n %%h ${HOME}");
    expect(proxyCommand).toBe("relay gw.example 2222 op gw %h ${HOME}");
  });

  test("in IdentityFile, each once", async () => {
    vi.stubEnv("KEYS", "/keys/%h");
    const { username, homedir, uid } = userInfo();
    const files = ["%d/%h-%p-%r-%n-%k", "~/%u-%i-%l-%%h", "${KEYS}/id", `~${username}/no-such-key`];
    const { keyFiles, home } = await endpointWith(files.map((file) => `IdentityFile ${file}`).join("\n"));
    expect(keyFiles).toEqual([
      `${home}/gw.example-2222-op-gw-gw`,
      `${home}/${username}-${uid}-${hostname()}-%h`,
      "/keys/%h/id",
      `${homedir}/no-such-key`,
    ]);
  });

  test("%C is the hash that ssh makes, and other paths come as ssh expands them", async () => {
    vi.stubEnv("RUN", "/run");
    const options = "IdentityFile /%C\nControlPath /%C\nIdentityAgent ${RUN}/%r\nUserKnownHostsFile ${RUN}/%h /%%h";
    const { keyFiles, controlPath, agents, knownHostsFiles } = await endpointWith(options);
    expect(controlPath).toMatch(/^\/[0-9a-f]{40}$/);
    expect([keyFiles, agents, knownHostsFiles.slice(0, 2)]).toEqual([
      [controlPath],
      ["/run/op"],
      ["/run/gw.example", "/%h"],
    ]);
  });
});

const pathsIn = (printed) => new SshConfig(new Map([["files", [printed]]])).paths("files");

test.each([
  ["/home/me/.ssh/known_hosts", "/home/me/.ssh/known_hosts2"],
  ["/Users/Jo Doe/.ssh/known_hosts", "~/more", "./here", "known_hosts"],
  ["C:\\Users\\me/.ssh/known_hosts", "C:\\Users\\me/.ssh/known_hosts2"],
  ["C:\\Users\\Jo Doe\\.ssh\\known_hosts", "d:/keys", "\\\\server\\share\\hosts", ".\\here"],
])("ssh's list of %s and %s is split into its paths", (...paths) => expect(pathsIn(paths.join(" "))).toEqual(paths));

test("the system's known_hosts files are found on Windows", () => {
  vi.stubEnv("ProgramData", "C:\\ProgramData");
  expect(pathsIn("__PROGRAMDATA__\\ssh/a __PROGRAMDATA__\\ssh/b")).toEqual([
    "C:\\ProgramData\\ssh/a",
    "C:\\ProgramData\\ssh/b",
  ]);
});
