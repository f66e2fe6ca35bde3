import { createHash } from "node:crypto";

/** Choices that depend on nothing but a key, on any machine and any version of Node. */
export class Dice {
  private rolls = 0;

  constructor(private readonly key: string) {}

  /** From 0, and below 1. */
  private roll(): number {
    return (
      createHash("sha256")
        .update(`${this.key} ${this.rolls++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32
    );
  }

  chance(share: number): boolean {
    return this.roll() < share;
  }

  pick<const T>(choices: readonly T[]): T {
    return this.weighted(choices.map((choice) => [1, choice]));
  }

  weighted<const T>(choices: readonly (readonly [weight: number, choice: T])[]): T {
    let left = this.roll() * choices.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, choice] of choices) {
      left -= weight;
      if (left < 0) return choice;
    }
    throw new Error("there is nothing to choose from");
  }

  /** One result mostly, and up to three. */
  few<T>(make: () => T): T[] {
    return Array.from({ length: this.pick([1, 1, 1, 2, 2, 3]) }, make);
  }
}
