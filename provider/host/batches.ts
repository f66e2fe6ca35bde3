import { setTimeout as sleep } from "node:timers/promises";

/** The calls that share one piece of work. */
export interface Batch<In> {
  /** Resolves once no call has come for a moment. */
  settled(): Promise<void>;
  /** Takes in the calls that are waiting, and gives all that have been taken. */
  gather(): readonly In[];
}

interface Call<In, Out> {
  readonly input: In;
  readonly arrived: number;
  resolve(output: Out): void;
  reject(error: unknown): void;
}

/** The engine hands over resources one by one, and writes its state between any two. */
const QUIET_MS = 40;
const LONGEST_WAIT_MS = 1000;

/** Joins concurrent calls that have one key. The batches of a key run one after another. */
export class Batches<In, Out> {
  private readonly waiting = new Map<string, Call<In, Out>[]>();

  /** `work` gives one output for each input that it gathered, in order. */
  add(key: string, input: In, work: (batch: Batch<In>) => Promise<readonly Out[]>): Promise<Out> {
    return new Promise((resolve, reject) => {
      const call = { input, arrived: performance.now(), resolve, reject };
      const queue = this.waiting.get(key);
      if (queue) queue.push(call);
      else void this.drain(key, [call], work);
    });
  }

  private async drain(
    key: string,
    queue: Call<In, Out>[],
    work: (batch: Batch<In>) => Promise<readonly Out[]>,
  ): Promise<void> {
    this.waiting.set(key, queue);
    while (queue.length > 0) {
      const taken = queue.splice(0);
      const batch: Batch<In> = {
        async settled() {
          const deadline = performance.now() + LONGEST_WAIT_MS;
          for (;;) {
            const quietAt = ((queue.at(-1) ?? taken.at(-1))?.arrived ?? 0) + QUIET_MS;
            const left = Math.min(quietAt, deadline) - performance.now();
            if (left <= 0) return;
            await sleep(left);
          }
        },
        gather() {
          taken.push(...queue.splice(0));
          return taken.map((call) => call.input);
        },
      };
      try {
        for (const [index, output] of (await work(batch)).entries()) taken[index]?.resolve(output);
      } catch (error) {
        // Those who queued behind a host that failed would only wait as long again for the same answer.
        for (const call of [...taken, ...queue.splice(0)]) call.reject(error);
      }
    }
    this.waiting.delete(key);
  }
}
