import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, test } from "vitest";
import { Port } from "../../tools/judge/serial/port";
import { findWayIn } from "../../tools/judge/serial/way-in";

const ROOT = { name: "root", password: "one" };
const ADMIN = { name: "admin", password: "two" };

const withEvenParity = (byte) => byte | ((byte.toString(2).replaceAll("0", "").length % 2) << 7);

/** getty, login and a shell, as they look from the far end of the line. */
function standIn(socket, script) {
  const { prompt = "login: ", secure = true, autologin, parity, noise = "", afterLogout, timeoutMs } = script;
  let [state, line, user, pid, timer] = [script.state ?? "name", "", "root", 100, undefined];
  const print = (text) => socket.write(Buffer.from(text).map(parity ? withEvenParity : (byte) => byte));
  const shell = (name) => {
    [state, user, pid] = ["shell", name, pid + 1];
    print(`Last login: Mon Jan  5 10:00:00 on console\r\nhost# ${noise}`);
  };
  const getty = () => {
    if (autologin) return shell(autologin);
    state = "name";
    print(`\r\nBSD (host)\r\n\r\n${prompt}`);
    clearTimeout(timer);
    if (timeoutMs) timer = setTimeout(() => (state = "dead"), timeoutMs);
  };
  const enter = {
    name: (text) => {
      if (text === "") return getty();
      clearTimeout(timer);
      [state, user] = ["password", text];
      print("Password:");
    },
    password: (text) => {
      const isRight = [ROOT, ADMIN].some(({ name, password }) => name === user && password === text);
      if (isRight && (secure || user !== "root")) return shell(user);
      state = "name";
      print("Login incorrect\r\nlogin: ");
    },
    shell: (text) => {
      if (text === "exit") {
        state = afterLogout;
        return afterLogout ?? getty();
      }
      const nonce = /^echo (\d+)/.exec(text)?.[1];
      print(`${nonce && !script.deafShell ? `${nonce}=${user}=${pid}.\r\n` : ""}host# `);
    },
  };
  socket.on("error", () => {});
  socket.on("data", (keys) => {
    for (const key of keys.toString()) {
      if (state === "dead" || state === "throttled") return;
      if (key === "\r" || state !== "password") print(key === "\r" ? "\r\n" : key);
      if (key === "\r") enter[state](line);
      line = key === "\r" ? "" : line + key;
    }
  });
  return () => state === "throttled" && getty();
}

async function tryPorts(scripts, terms, onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "judge-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [ports, wakers] = [[], []];
  for (const [index, script] of scripts.entries()) {
    const path = join(folder, `${index}`);
    const server = createServer((socket) => wakers.push(standIn(socket, script))).listen(path);
    await once(server, "listening");
    ports.push(await Port.open(path));
    onTestFinished(() => {
      ports[index].close();
      server.close();
    });
  }
  const wake = () => wakers.map((waker) => waker());
  return findWayIn(ports, { accounts: [ROOT], wake, ...terms }, "twice");
}

describe.concurrent("the judge", () => {
  const noise = "Jan  5 10:00:01 host login: ROOT LOGIN (root) ON console\r\n";
  test.for([
    ["at a plain prompt", [{}], {}, [0, "root"]],
    ["on the second port, when the first is silent", [{ state: "dead" }, {}], {}, [1, "root"]],
    ["through parity bits", [{ parity: true }], {}, [0, "root"]],
    ["at a prompt in other words", [{ prompt: "Name? " }], {}, [0, "root"]],
    ["while syslogd writes to the console", [{ noise }], {}, [0, "root"]],
    ["after someone walked away from Password:", [{ state: "password" }], {}, [0, "root"]],
    ["as another account, where root is refused", [{ secure: false }], { accounts: [ROOT, ADMIN] }, [0, "admin"]],
    ["by root's autologin", [{ autologin: "root" }], {}, [0, "root"]],
    ["on a line that init throttles after the logout", [{ afterLogout: "throttled" }], {}, [0, "root"]],
  ])("gets in %s", async ([, scripts, terms, [port, user]], { expect, onTestFinished }) => {
    expect(await tryPorts(scripts, { patienceMs: 60_000, ...terms }, onTestFinished)).toEqual({ port, user });
  });

  test.for([
    ["every port is silent", [{ state: "dead" }, { state: "dead" }], {}],
    ["root is refused", [{ secure: false }], {}],
    ["no getty follows the logout", [{ afterLogout: "dead" }], {}],
    ["the autologin is of an account with no password", [{ autologin: "guest" }], {}],
    ["the shell only echoes", [{ deafShell: true }], {}],
    ["getty gives up sooner than a person can type", [{ timeoutMs: 2000 }], { slowly: true }],
    ["all that works is a session from before", [{ state: "shell", afterLogout: "dead" }], { stale: ["100"] }],
  ])("finds a lockout when %s", async ([, scripts, terms], { expect, onTestFinished }) => {
    expect(await tryPorts(scripts, { patienceMs: 4000, ...terms }, onTestFinished)).toBeUndefined();
  });
});
