import { connect } from "node:net";

const REQUEST_IDENTITIES = 11;
const IDENTITIES_ANSWER = 12;
const TIMEOUT_MS = 5000;

/** Up to `most` of the strings that follow one another from `offset`, each with its length in front. */
export function stringsIn(bytes: Buffer, offset: number, most: number): Buffer[] {
  const strings: Buffer[] = [];
  for (let at = offset; strings.length < most && at + 4 <= bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    if (end > bytes.length) break;
    strings.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return strings;
}

export const typeOfKey = (blob: Buffer): string => stringsIn(blob, 0, 1)[0]?.toString("latin1") ?? "";

/** The public keys that an agent holds; none if it is gone. ssh2's own client hides those that it cannot use. */
export function keysInAgent(path: string): Promise<Buffer[]> {
  return new Promise((resolve) => {
    let received = Buffer.alloc(0);
    const socket = connect({ path, timeout: TIMEOUT_MS });
    socket.on("error", () => {}).on("timeout", () => socket.destroy());
    socket.on("close", () => resolve([]));
    socket.on("data", (chunk) => {
      received = Buffer.concat([received, chunk]);
      const [answer] = stringsIn(received, 0, 1);
      if (!answer) return;
      // After the type and a count come each key and its comment.
      if (answer[0] === IDENTITIES_ANSWER)
        resolve(stringsIn(answer, 5, Infinity).filter((_, index) => index % 2 === 0));
      socket.destroy();
    });
    socket.write(Buffer.from([0, 0, 0, 1, REQUEST_IDENTITIES]));
  });
}
