import { type AnyAuthMethod, createAgent, type ParsedKey } from "ssh2";
import type { TtysError } from "../../format/errors";
import { type Credentials, type Key, problemsOf } from "../credentials";
import type { Endpoint } from "../endpoint";
import { loginRefused } from "../errors";
import { keyTypeOf } from "./algorithms";

interface Offer {
  readonly source: string;
  readonly method: AnyAuthMethod;
}

/** Hands ssh2 the credentials one at a time, and keeps track of them for the message if all are refused. */
export class Methods {
  private readonly waiting: Offer[];
  private readonly tried: string[] = [];
  private taken: readonly string[] = [];
  private last: AnyAuthMethod["type"] | undefined;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly credentials: Credentials,
  ) {
    const { user: username, config } = endpoint;
    const types = config.changedList("pubkeyacceptedalgorithms")?.map(keyTypeOf);
    const keys = credentials.keys.flatMap((each): Offer[] =>
      each.key && (each.own || (types?.includes(each.key.type) ?? true)) ? [keyOffer(each, each.key, username)] : [],
    );
    this.waiting = [
      ...keys,
      ...credentials.passwords.flatMap(({ source, text }) => passwordOffers(source, username, text)),
    ];
  }

  /** `reported` is what the server last said that it takes, which ssh2 does not bring up to date after the agent. */
  next(reported: readonly string[] | null): AnyAuthMethod | false {
    const methods = this.last === "agent" ? null : reported;
    this.taken = reported ?? this.taken;
    // Keys are tried unasked, which saves a round trip. A password goes only to a server that takes one.
    const index = this.waiting.findIndex(({ method: { type } }) =>
      (methods ?? ["publickey"]).includes(type === "agent" ? "publickey" : type),
    );
    const [offer] = index < 0 ? [] : this.waiting.splice(index, 1);
    if (offer) this.tried.push(offer.source);
    else if (methods || this.last === "none") return false;
    const method = offer?.method ?? { type: "none", username: this.endpoint.user };
    this.last = method.type;
    return method;
  }

  refusal(): TtysError {
    const remedy = this.endpoint.transport === "ssh2" ? "set `transport` to auto" : "it must be on PATH";
    const beyondUs = this.credentials.keys.flatMap(({ source, onlySsh }) =>
      onlySsh ? `${source} holds ${onlySsh}, which only ssh can use: ${remedy}` : [],
    );
    const notes = new Set([...problemsOf(this.credentials), ...beyondUs]);
    return loginRefused(this.endpoint.user, this.tried, [...notes], this.taken.join());
  }
}

function keyOffer({ source, agent: path }: Key, key: ParsedKey, username: string): Offer {
  if (!path || key.isPrivateKey()) return { source, method: { type: "publickey", username, key } };
  // Left to itself, ssh2 would offer every key of the agent.
  const agent = createAgent(path);
  agent.getIdentities = (done) => done(null, [key]);
  return { source, method: { type: "agent", username, agent } };
}

/** FreeBSD takes passwords only by keyboard-interactive. */
function passwordOffers(source: string, username: string, password: string): Offer[] {
  return [
    { source, method: { type: "password", username, password } },
    {
      source,
      method: {
        type: "keyboard-interactive",
        username,
        prompt: (_name, _instructions, _language, prompts, finish) =>
          finish(prompts.map(({ echo }) => (echo ? "" : password))),
      },
    },
  ];
}
