import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";

/** A TCP proxy on loopback that can slow a connection down or cut it. */
export class TcpProxy {
  /** Half of it is added in each direction. */
  roundTripMs = 0;
  /** Each connection is reset once its client has sent this many bytes. */
  cutAfterBytes: number = Number.POSITIVE_INFINITY;
  /** How often a server has answered after its client had spoken: the round trips, with those that overlap counted once. */
  turns = 0;
  private readonly sockets = new Set<Socket>();
  private readonly server: Server;

  constructor(targetPort: number) {
    this.server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => this.relay(client, targetPort));
  }

  async listen(): Promise<number> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return (this.server.address() as AddressInfo).port;
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private relay(client: Socket, port: number): void {
    const server = connect({ host: "127.0.0.1", port, noDelay: true, allowHalfOpen: true });
    const later = (action: () => void): unknown =>
      this.roundTripMs > 0 ? setTimeout(action, this.roundTripMs / 2) : action();
    let [sent, clientSpoke] = [0, false];
    client.on("data", (chunk) => {
      const allowed = chunk.subarray(0, Math.max(0, this.cutAfterBytes - sent));
      sent += chunk.length;
      later(() => {
        clientSpoke = true;
        server.write(allowed);
        if (allowed.length === chunk.length) return;
        server.end();
        if (!client.destroyed) client.resetAndDestroy();
      });
    });
    server.on("data", (chunk) => {
      if (clientSpoke) this.turns++;
      clientSpoke = false;
      later(() => client.write(chunk));
    });
    for (const [from, to] of [
      [client, server],
      [server, client],
    ] as const) {
      this.sockets.add(from);
      from.on("error", () => {}).on("end", () => later(() => to.end()));
      from.on("close", () => {
        this.sockets.delete(from);
        later(() => to.end());
      });
    }
  }
}
