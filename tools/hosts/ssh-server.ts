import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { type Connection, type ParsedKey, Server, utils } from "ssh2";
import { generateKey, type KeyPair } from "./keys";

/** How the client asks its shell to run a script. */
const END_OF_REQUEST = /run "\$script\d+"; }$/;

/** An SSH server on loopback that runs commands as this user, for the holder of one key. */
export class EmbeddedServer {
  readonly hostKey: KeyPair = generateKey();
  /** `commands` are the scripts that have been run, each of which is a round trip. */
  readonly counts = { connections: 0, commands: 0 };
  /** Every password that a client has offered, none of which is accepted. */
  readonly passwords: string[] = [];
  asksForPasswords = false;
  /** Called just before each script runs. */
  onCommand: () => void = () => {};
  private readonly sockets = new Set<Socket>();
  private readonly listener = createServer({ noDelay: true });

  constructor(publicKey: string) {
    const allowed = utils.parseKey(publicKey) as ParsedKey;
    const server = new Server({ hostKeys: [this.hostKey.private] }, (client) => this.serve(client, allowed));
    this.listener.on("connection", (socket) => {
      this.sockets.add(socket.on("close", () => this.sockets.delete(socket)));
      server.injectSocket(socket);
    });
  }

  async listen(): Promise<number> {
    await once(this.listener.listen(0, "127.0.0.1"), "listening");
    return (this.listener.address() as AddressInfo).port;
  }

  close(): void {
    this.listener.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private serve(client: Connection, allowed: ParsedKey): void {
    client.on("error", () => {});
    client.on("authentication", (attempt) => {
      if (attempt.method === "password") this.passwords.push(attempt.password);
      if (attempt.method !== "publickey" || !attempt.key.data.equals(allowed.getPublicSSH()))
        return attempt.reject(this.asksForPasswords ? ["publickey", "password"] : ["publickey"]);
      const { blob, signature } = attempt;
      // With no signature, the client is only asking whether this key would do.
      if (!signature || (blob && allowed.verify(blob, signature) === true)) attempt.accept();
      else attempt.reject(["publickey"]);
    });
    client.on("ready", () => this.counts.connections++);
    client.on("session", (accept) => {
      accept().on("exec", (start, _reject, { command }) => {
        const channel = start();
        createInterface({ input: channel })
          .on("line", (line) => {
            if (!END_OF_REQUEST.test(line)) return;
            this.counts.commands++;
            this.onCommand();
          })
          .on("error", () => {});
        const child = spawn("/bin/sh", ["-c", command], { env: { PATH: "/usr/bin:/bin" } });
        channel.pipe(child.stdin).on("error", () => {});
        child.stdout.pipe(channel, { end: false });
        child.stderr.pipe(channel.stderr, { end: false });
        child.on("close", (status) => {
          channel.exit(status ?? 1);
          channel.end();
        });
      });
    });
  }
}
