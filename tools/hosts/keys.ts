import { utils } from "ssh2";

export interface KeyPair {
  readonly private: string;
  readonly public: string;
}

export function generateKey(): KeyPair {
  for (;;) {
    const pair = utils.generateKeyPairSync("ed25519");
    // ssh2 drops a key's leading zero byte, and so cannot read one in 256 of the keys that it makes.
    if (!(utils.parseKey(pair.private) instanceof Error)) return pair;
  }
}
