import { rmSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { UNKNOWN } from "../../provider/resources/internals/wire";
import { Lifecycle } from "../../provider/resources/plugin/lifecycle";
import { freePort } from "../../tools/hosts/openssh";
import { client, connecting, editByHand, failure, hups, sandbox, stateFolder, watch } from "../support/hosts";
import { GETTY } from "../support/planning";
import { tcpServer } from "../support/ssh";

const provider = (kind = "entry") => new Lifecycle(kind, client());
const __context = JSON.stringify({ stack: "test" });
const VALID = { connection: { host: "gw" }, name: "ttyu0", __context };

describe("check", () => {
  const reasons = async (inputs, kind?) =>
    (await provider(kind).check({}, inputs)).failures.map(({ reason }) => reason);

  test.each([
    [{ comment: "a\nb" }, "`comment` must not contain a newline."],
    [{ name: "tty 0" }, "`name` must not contain a blank."],
    [{ name: "ttyv*" }, "`name` is a pattern, and a TtysEntry is one line. Make it a key of `entries` in a TtysFile."],
    [{ name: undefined }, "`name` is required."],
    [{ status: "enabled" }, "`status` must be one of on, off, onifconsole, onifexists."],
    [{ secure: "false" }, "`secure` must be true or false."],
    [{ secur: true }, "`secur` is not a known field. Did you mean `secure`?"],
    [{ absent: true, status: "on" }, "`status` cannot be given with `absent: true`."],
    [{ connection: undefined }, "`connection` is required."],
    [
      { connection: { host: "gw", pasword: "hunter2" } },
      "`connection.pasword` is not a known field. Did you mean `password`?",
    ],
    [
      { connection: { host: "gw", proxy: { host: "j", port: 0 } } },
      "`connection.proxy.port` must be a whole number from 1 to 65535.",
    ],
    [{ root: "/j\n" }, "`root` must not contain a newline."],
    [{ status: UNKNOWN, typ: UNKNOWN }, "`typ` is not a known field. Did you mean `type`?"],
    [
      { __context: JSON.stringify({ clash: { line: "ttyu0", resource: "other" } }) },
      'the resource "other" declares ttyu0 in this file too. Keep one of them.',
    ],
  ])("rejects %j", async (inputs, reason) => expect(await reasons({ ...VALID, ...inputs })).toEqual([reason]));

  test("names a field inside `entries`", async () => {
    expect(await reasons({ connection: { host: "gw" }, entries: { a: { stats: "on" }, "#b": {} } }, "file")).toEqual([
      expect.stringContaining("`entries.a.stats`"),
      expect.stringContaining("`entries.#b` must not start with #"),
    ]);
  });

  test("tolerates unknowns at any depth, and nulls", async () => {
    const unknown = { status: UNKNOWN, secure: UNKNOWN, root: UNKNOWN, allow: [UNKNOWN], comment: null };
    expect(
      await reasons({ ...VALID, ...unknown, connection: { host: UNKNOWN, port: UNKNOWN, proxy: UNKNOWN } }),
    ).toEqual([]);
    expect(await reasons({ connection: UNKNOWN, entries: { a: UNKNOWN, b: { local: UNKNOWN } } }, "file")).toEqual([]);
  });
});

describe("on a host", () => {
  async function created(fields = { status: "off" }) {
    const host = await sandbox();
    const inputs = { ...host.target, name: "ttyv3", ...fields, __context };
    const original = host.read();
    const { id, outs } = await provider().create(inputs);
    await host.events();
    return { host, inputs, id, outs, original };
  }

  test("outputs give the line, every field and the dialect", async () => {
    const { outs, host } = await created();
    expect(outs).toMatchObject({
      line: 'ttyv3\t"/usr/libexec/getty Pc"\t\txterm\toff secure',
      type: "xterm",
      secure: true,
      dialect: "freebsd",
      file: host.file,
    });
  });

  test("diff replaces for another line or file, and updates for the rest", async () => {
    const { id, outs, inputs } = await created();
    const diff = (changes) => provider().diff(id, outs, { ...inputs, ...changes });
    expect(await diff({ __context: JSON.stringify({ stack: "renamed" }) })).toMatchObject({ changes: false });
    expect(await diff({ status: UNKNOWN })).toMatchObject({ changes: true, replaces: [] });
    expect(await diff({ connection: { ...inputs.connection, user: "op" } })).toMatchObject({
      changes: true,
      replaces: [],
    });
    expect(await diff({ name: "ttyv2", path: "/x" })).toMatchObject({
      replaces: ["name", "path"],
      deleteBeforeReplace: false,
    });
    for (const connection of [UNKNOWN, { ...inputs.connection, host: "localhost" }]) {
      expect(await diff({ connection })).toMatchObject({ changes: true, replaces: ["connection"] });
    }
  });

  test("a new credential is stored without a visit to the host", async () => {
    const { host, id, outs, inputs } = await created();
    const before = { ...host.server.counts };
    const updated = await provider().update(id, outs, { ...inputs, ...connecting(host, { password: "new" }) });
    expect(updated.outs).toMatchObject({ line: outs.line, connection: { password: "new" } });
    expect(host.server.counts).toEqual(before);
  });

  test("read reports a missing line after reading the file, and the next update puts it back", async () => {
    const { host, id, outs, inputs } = await created();
    const applied = host.read();
    editByHand(host, /^ttyv3.*\n/m, "");
    const read = await provider().read(id, outs);
    expect(read).toMatchObject({ id, props: { line: "" }, inputs: { absent: true } });
    expect((await provider().diff(id, read.props, inputs)).changes).toBe(true);
    await provider().update(id, read.props, inputs);
    expect(host.read()).toBe(applied);
  });

  test("unreachable is never gone, and a missing file fails this run and no later one", async () => {
    const { host, id, outs, inputs } = await created();
    const warn = vi.spyOn(console, "error").mockImplementation(() => {});
    const away = { ...outs, connection: { ...outs.connection, port: await freePort(), dialErrorLimit: 1 } };
    expect(await provider().read(id, away)).toEqual({ id, props: away });
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/not refreshed.*cannot connect/s));
    await expect(provider().delete(id, away)).rejects.toThrow("BSD_TTYS_FORGET=127.0.0.1");
    rmSync(host.file);
    const thisRun = provider();
    const { props } = await thisRun.read(id, outs);
    expect(warn).toHaveBeenLastCalledWith(expect.stringContaining("does not exist"));
    expect(JSON.parse(props.__saved).refreshFailed).toBe(true);
    expect((await thisRun.diff(id, props, inputs)).changes).toBe(false);
    expect((await provider().diff(id, props, inputs)).changes).toBe(true);
    expect((await provider().update(id, props, inputs)).outs).toEqual(outs);
  });

  test("a host that does not answer is waited for once in a refresh, and once for all its writes", async () => {
    const { id, outs, inputs } = await created();
    vi.spyOn(console, "error").mockImplementation(() => {});
    let connections = 0;
    const { port } = await tcpServer(() => connections++);
    const connection = { ...inputs.connection, port, dialErrorLimit: 1, perDialTimeout: 0.3, transport: "ssh2" };
    const run = provider();
    for (const _ of [1, 2]) await run.read(id, { ...outs, connection });
    expect(connections).toBe(1);
    for (const name of ["ttyv1", "ttyv2"])
      await expect(run.create({ ...inputs, connection, name })).rejects.toThrow("no answer");
    expect(connections).toBe(2);
  });

  test("the record's loss is harmless", async () => {
    const { host, id, outs, original } = await created();
    rmSync(stateFolder(host), { recursive: true });
    const { props } = await provider().read(id, outs);
    expect(props).toEqual(outs);
    await provider().delete(id, props);
    expect([host.read(), await hups(host)]).toEqual([original, 1]);
  });

  test("a host that moves is followed, though its old address is dead", async () => {
    const { host, id, outs, inputs, original } = await created();
    const untouched = await watch(host);
    const successor = await provider().create(inputs);
    await provider().delete(id, {
      ...outs,
      connection: { ...outs.connection, port: await freePort(), dialErrorLimit: 1 },
    });
    await untouched();
    await provider().delete(successor.id, successor.outs);
    expect(host.read()).toBe(original);
  });

  test("a failure after the write is stored as a resource that is not done", async () => {
    const host = await sandbox();
    const inputs = { ...host.target, reload: "false", name: "ttyu1", ...GETTY, __context, __provider: "stub" };
    const error = await failure(provider().create(inputs));
    expect(error).toMatchObject({
      id: expect.any(String),
      reasons: [expect.stringContaining("reload failed")],
      properties: { __provider: "stub" },
    });
    expect((await provider().diff(error.id, error.properties, inputs)).changes).toBe(true);
  });

  test("state from a newer release is refused by every operation", async () => {
    const { id, outs, inputs } = await created();
    const newer = { ...outs, __saved: '{"version":4}' };
    for (const operation of ["diff", "read", "update", "delete"]) {
      await expect(provider()[operation](id, newer, inputs)).rejects.toThrow(
        /state has format 4.*Upgrade pulumi-bsd-ttys/,
      );
    }
  });
});
