import { expect, onTestFinished } from "vitest";
import { DESTROY, Project, UP } from "../../tools/engine/project";
import { succeed } from "../../tools/run";
import { STACK_TRACE } from "./cli";

export class TestProject extends Project {
  constructor() {
    super();
    // The engine is started hundreds of times, and spends a part of each short life collecting garbage.
    this.env.GOGC = "800";
    this.env.NODE_OPTIONS = process.env.TEST_PRELOAD;
    onTestFinished(() => this.remove());
  }

  async ok(args, env = {}) {
    return (await succeed(this.pulumi(args, env))).output;
  }

  async fails(args, env = {}) {
    const { status, output } = await this.pulumi(args, env);
    expect(status, output).not.toBe(0);
    expect(output).not.toMatch(STACK_TRACE);
    return output;
  }

  up(...flags) {
    return this.ok([...UP, ...flags]);
  }

  destroy(env = {}) {
    return this.ok(DESTROY, env);
  }

  async outputs() {
    return JSON.parse((await succeed(this.pulumi(["stack", "output", "--json"]))).stdout);
  }

  async exported(...flags) {
    return (await succeed(this.pulumi(["stack", "export", ...flags]))).stdout;
  }
}
