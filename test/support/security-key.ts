import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringsIn } from "../../provider/ssh/agent";
import { scratch } from "./hosts";

const TYPE = "sk-ssh-ed25519@openssh.com";
const APPLICATION = "ssh:";
const [FAILURE, LIST, LISTED, SIGN, SIGNED] = [5, 11, 12, 13, 14];

function number(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
const strings = (...values) => Buffer.concat(values.flatMap((value) => [number(value.length), Buffer.from(value)]));
const sha256 = (data) => createHash("sha256").update(data).digest();

/** A stand-in for an agent with a FIDO key that has been touched. It signs in software, in the form that sshd checks. */
export async function securityKeyAgent() {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const blob = strings(TYPE, Buffer.from(publicKey.export({ format: "jwk" }).x, "base64url"), APPLICATION);
  const touchedOnce = Buffer.concat([Buffer.of(1), number(1)]);
  const answer = (message) => {
    if (message[0] === LIST) return [Buffer.of(LISTED), number(1), strings(blob, "stand-in")];
    if (message[0] !== SIGN) return [Buffer.of(FAILURE)];
    const [, data] = stringsIn(message, 1, 2);
    const signature = sign(null, Buffer.concat([sha256(APPLICATION), touchedOnce, sha256(data)]), privateKey);
    return [Buffer.of(SIGNED), strings(Buffer.concat([strings(TYPE, signature), touchedOnce]))];
  };
  const server = createServer((client) => {
    let received = Buffer.alloc(0);
    client.on("error", () => {});
    client.on("data", (chunk) => {
      received = Buffer.concat([received, chunk]);
      const [message] = stringsIn(received, 0, 1);
      if (!message) return;
      received = Buffer.alloc(0);
      client.write(strings(Buffer.concat(answer(message))));
    });
  });
  const socket = join(scratch(), "agent");
  await once(server.listen(socket), "listening");
  onTestFinished(() => void server.close());
  return { socket, public: `${TYPE} ${blob.toString("base64")}\n` };
}
