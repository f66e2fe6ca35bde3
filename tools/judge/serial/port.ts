import { EventEmitter, once } from "node:events";
import { connect, type Socket } from "node:net";

const KEPT = 4000;
/** A program may flush its input just after it prompts, and more of a line may be on its way. */
const SETTLE_MS = 80;

/** The far end of a serial line. It reads all the time, since the host's UART blocks when nobody does. */
export class Port {
  /** What has come since the last key. */
  screen = "";
  /** The latest of what has come since `forget`. */
  transcript = "";
  /** The kernel's last words, if it has said any since `forget`. */
  panic: string | undefined;
  private readonly events = new EventEmitter();
  private isClosed = false;

  static async open(path: string): Promise<Port> {
    const socket = connect(path);
    await once(socket, "connect");
    return new Port(socket);
  }

  private constructor(private readonly socket: Socket) {
    socket.on("error", () => {});
    socket.on("close", () => {
      this.isClosed = true;
    });
    socket.on("data", (chunk: Buffer) => {
      // getty makes its own parity, in the eighth bit.
      const text = Buffer.from(chunk.map((byte) => byte & 0x7f))
        .toString("latin1")
        .replaceAll("\0", "");
      this.screen = (this.screen + text).slice(-KEPT);
      this.transcript = (this.transcript + text).slice(-KEPT);
      this.panic = /\bpanic: .*|\b(uvm_fault|Fatal trap|fatal \w+ fault).*/.exec(this.transcript)?.[0] ?? this.panic;
      this.events.emit("data");
    });
  }

  type(keys: string): void {
    // Silence from a socket that has gone must not pass for a lockout.
    if (this.isClosed) throw new Error("a serial port's socket has closed.");
    this.screen = "";
    this.socket.write(keys, "latin1");
  }

  /** What `read` makes of the screen, as soon as that is anything. Undefined if the time runs out first. */
  async until<T>(read: (screen: string) => T | undefined, ms: number, stop?: AbortSignal): Promise<T | undefined> {
    const deadline = performance.now() + ms;
    while (!stop?.aborted && performance.now() < deadline) {
      const found = read(this.screen);
      const isQuiet = !(await this.hears(found === undefined ? deadline - performance.now() : SETTLE_MS, stop));
      if (isQuiet && found !== undefined) return found;
    }
    return read(this.screen);
  }

  forget(): void {
    [this.screen, this.transcript, this.panic] = ["", "", undefined];
  }

  close(): void {
    this.socket.destroy();
  }

  private hears(ms: number, stop?: AbortSignal): Promise<boolean> {
    return new Promise((resolve) => {
      const end = (heard: boolean): void => {
        clearTimeout(timer);
        this.events.off("data", onData);
        stop?.removeEventListener("abort", onSilence);
        resolve(heard);
      };
      const [onData, onSilence] = [() => end(true), () => end(false)];
      const timer = setTimeout(onSilence, ms);
      this.events.on("data", onData);
      stop?.addEventListener("abort", onSilence);
    });
  }
}
