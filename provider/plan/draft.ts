import type { Declaration } from "../declaration/declaration";
import { TRAITS } from "../format/dialects";
import { Editor } from "../format/editor";
import { TtysError, within } from "../format/errors";
import { wordsNeeded } from "../format/fields";
import { fieldsAsRead } from "../format/line";
import { requireWord } from "../format/rewrite";
import { printable, type Raw, toRaw, toText, withoutLineEnd } from "../format/text";
import { giveLineBack, takeLine } from "./give-back";
import { isEnabled } from "./init";
import { byName } from "./order";
import type { Claim, Ledger } from "./record";
import type { Request, Situation } from "./situation";

/** The first FreeBSD release known to read `onifexists`. */
const ONIFEXISTS_SINCE = 11.1;

function sweepOf({ unmanaged }: Request): Declaration | undefined {
  if (unmanaged === "off") return { status: "off" };
  return unmanaged === "remove" ? { absent: true } : undefined;
}

export interface Touch {
  readonly request: Request;
  readonly givenBack: boolean;
  /** The claim that stood before this transaction. */
  readonly prior: Claim | undefined;
}

/** A file and its claims while requests are applied to them. After a throw it is not to be used. */
export class Draft {
  readonly editor: Editor;
  /** By line name, the request that last took or gave back the line. */
  readonly touches = new Map<string, Touch>();
  private readonly claims: Map<string, Claim>;
  private unterminated: Raw | undefined;

  constructor(
    private readonly situation: Situation,
    requests: readonly Request[],
  ) {
    this.editor = new Editor(situation.lines, TRAITS[situation.dialect]);
    this.claims = new Map(situation.ledger.claims.map((claim) => [claim.name, claim]));
    this.unterminated = situation.ledger.unterminated;
    for (const { saved } of requests) if (saved) this.recover(saved);
    this.reservePlaces();
  }

  get ledger(): Ledger {
    const claims = [...this.claims.values()].sort((a, b) => byName(a.name, b.name));
    return { claims, ...(claims.length > 0 && this.unterminated !== undefined && { unterminated: this.unterminated }) };
  }

  takeDeclared(request: Request): void {
    for (const [word, name] of Object.entries(request.requiredWords ?? {})) within(name, () => this.requireWord(word));
    for (const [name, declared] of [...request.entries].sort(([a], [b]) => byName(a, b))) {
      within(name, () => {
        if (this.touches.has(name)) {
          throw new TtysError("declared-twice", "two resources declare this line of this file. Keep one.");
        }
        for (const word of wordsNeeded(declared)) this.requireWord(word);
        this.take(request, name, declared, false);
      });
    }
  }

  giveBackUndeclared(request: Request): void {
    const others = new Set(request.others);
    for (const claim of [...this.claims.values()]) {
      if (!this.isHeldBy(claim, request) || this.touches.has(claim.name) || others.has(claim.name)) continue;
      within(printable(claim.name), () => {
        const sweep = claim.swept && sweepOf(request);
        if (sweep && (claim.declared.absent || this.editor.find(toRaw(claim.name)))) {
          this.take(request, claim.name, sweep, true);
          return;
        }
        giveLineBack(this.editor, claim);
        this.claims.delete(claim.name);
        this.touches.set(claim.name, { request, givenBack: true, prior: claim });
      });
    }
  }

  /** Runs after the give-back, so that a line which has just left `entries` is swept in the same write. */
  sweepUnmanaged(request: Request): void {
    const sweep = sweepOf(request);
    if (!sweep) return;
    const spared = new Set([...(request.others ?? []), "console"]);
    for (const line of this.editor.lines) {
      if (line.name === undefined || !isEnabled(fieldsAsRead(line))) continue;
      const name = toText(line.name);
      if (!spared.has(name) && !this.claims.has(name))
        within(printable(name), () => this.take(request, name, sweep, true));
    }
  }

  /** Notes a final newline that the edits added, or takes back one that no claim needs any longer. */
  settleFinalNewline(): void {
    const [before, after] = [this.situation.lines.at(-1), this.editor.lines.at(-1)];
    if (after?.end === "") return;
    if (before?.end === "") {
      const name = toText(before.name ?? "");
      const claim = this.claims.get(name) ?? this.touches.get(name)?.prior;
      this.unterminated ??= withoutLineEnd(claim?.original ?? before.text);
    }
    const gaveBack = [...this.touches.values()].some((touch) => touch.givenBack);
    if (gaveBack && after && after.body === this.unterminated && !this.claims.has(toText(after.name ?? ""))) {
      this.editor.unterminate();
      this.unterminated = undefined;
    }
  }

  private take(request: Request, name: string, declared: Declaration, swept: boolean): void {
    const prior = this.claims.get(name);
    this.claims.set(name, {
      name,
      owner: request.owner,
      stack: request.stack ?? "",
      ...(request.inventory && { inventory: request.inventory }),
      declared,
      ...(swept && { swept }),
      ...(request.secret && { secret: true }),
      ...takeLine(this.editor, name, declared, prior),
    });
    this.touches.set(name, { request, givenBack: false, prior: prior ?? this.touches.get(name)?.prior });
  }

  private isHeldBy(claim: Claim, request: Request): boolean {
    if (claim.owner === request.owner) return true;
    if (request.stack !== undefined && claim.stack !== request.stack) return false;
    if (claim.swept && sweepOf(request)) return true;
    const { inventory } = request;
    if (!request.others || !inventory || claim.inventory?.host !== inventory.host) return false;
    return inventory.fleet === undefined || inventory.fleet === claim.inventory.fleet;
  }

  private requireWord(word: string): void {
    requireWord(word, this.editor.traits);
    const { system, release } = this.situation.facts;
    if (
      word === "onifexists" &&
      this.situation.running &&
      system === "FreeBSD" &&
      Number.parseFloat(release) < ONIFEXISTS_SINCE
    ) {
      throw new TtysError(
        "unsupported-word",
        `FreeBSD ${printable(release)} has no \`onifexists\`. Use \`on\` for this host.`,
      );
    }
  }

  /** Fills in what a lost record no longer says. */
  private recover(saved: Ledger): void {
    for (const ours of saved.claims) {
      const recorded = this.claims.get(ours.name);
      if (!recorded) {
        this.claims.set(ours.name, ours);
        this.unterminated ??= saved.unterminated;
      } else if (recorded.owner !== ours.owner && recorded.stack === ours.stack && recorded.original === ours.written) {
        // Our successor found no record, and took our work for the original.
        const { place: _, ...successor } = recorded;
        this.claims.set(ours.name, { ...successor, original: ours.original, ...(ours.place && { place: ours.place }) });
        this.unterminated ??= saved.unterminated;
      }
    }
  }

  private reservePlaces(): void {
    const present = new Set(this.situation.lines.map((line) => line.name));
    const missing = [...this.claims.values()].flatMap(({ name, original, place }) =>
      original !== null && place && !present.has(toRaw(name)) ? [{ original, place }] : [],
    );
    missing.sort((a, b) => a.place.index - b.place.index);
    for (const { original, place } of missing) this.editor.reserve(original, place);
  }
}
