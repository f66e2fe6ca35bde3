import type { Port } from "./port";
import { type Terms, Visitor } from "./visitor";

/** What has to succeed on one port. `twice-and-leave` ends back at the prompt, for a step that is still to come. */
export type Proof = "once" | "twice" | "twice-and-leave";

export interface WayIn {
  readonly port: number;
  readonly user: string;
}

/** How long other ports get to finish once one has, so that nobody is left logged in there. */
const GRACE_MS = 6000;
const QUIET_PORT_MS = 400;

/** Tries every port side by side. Undefined is a lockout. */
export async function findWayIn(ports: readonly Port[], terms: Terms, proof: Proof): Promise<WayIn | undefined> {
  const visits = ports.map((port) => {
    const stop = new AbortController();
    return { stop, visitor: new Visitor(port, terms, stop.signal) };
  });
  let found: WayIn | undefined;
  let grace: NodeJS.Timeout | undefined;
  const stopAll = (): void => {
    for (const { stop } of visits) stop.abort();
  };
  const visit = async (visitor: Visitor, port: number): Promise<void> => {
    let session = await visitor.logIn();
    if (session && proof !== "once") {
      visitor.logOut(session);
      session = await visitor.logIn();
    }
    if (!session) return;
    found ??= { port, user: session.user };
    if (proof !== "twice-and-leave") return stopAll();
    for (const other of visits) if (!other.visitor.hasSeenLife) other.stop.abort();
    grace ??= setTimeout(stopAll, GRACE_MS);
    visitor.logOut(session);
    await visitor.awaitPrompt();
  };
  try {
    await Promise.all(visits.map(({ visitor }, port) => visit(visitor, port)));
    return found;
  } finally {
    clearTimeout(grace);
    stopAll();
  }
}

/** Waits for the first prompt on any port, and a moment for the others, whose gettys started with it. */
export async function awaitPrompts(ports: readonly Port[], terms: Terms, ms?: number): Promise<boolean> {
  const stop = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const prompted = await Promise.all(
    ports.map(async (port) => {
      const asks = await new Visitor(port, terms, stop.signal).awaitPrompt(ms);
      if (asks) timer ??= setTimeout(() => stop.abort(), QUIET_PORT_MS);
      return asks;
    }),
  );
  clearTimeout(timer);
  return prompted.includes(true);
}
