import { expect, test } from "vitest";
import { OpenSshHost } from "../../tools/hosts/openssh";
import { needing } from "../support/needs";

needing("openssh")("a stand-in host", () => {
  test("cannot be entered once it has ended, when its process id may be another's", async () => {
    const host = await OpenSshHost.start({ gettys: false });
    const { status } = await host.enter("/bin/true").finally(() => host.stop());
    expect(status).toBe(0);
    expect(() => host.enter("/bin/true")).toThrow("has ended");
  });
});
