import { TtysError, within } from "../format/errors";
import type { Place, Slots, Unit } from "../format/slots";
import { printable, type Raw, toRaw, toText } from "../format/text";
import { wordsNeeded } from "../format/ttys/fields";
import type { Line } from "../format/ttys/line";
import { type Expansion, expand } from "./expand";
import { Custody } from "./give-back";
import { recover } from "./lost-record";
import { byName } from "./order";
import { type Claim, type Ledger, secretsIn } from "./record";
import { ofResource, type Request } from "./request";
import type { Situation } from "./situation";
import type { Declared, Subject } from "./subjects/subject";
import { tenureOf } from "./tenure";
import { fateOf, isTurnedOnBy, newTwins } from "./twins";
import { requireWordOnHost } from "./words";

/** What `unmanaged` asks of a line that it takes. */
export function sweepOf({ unmanaged }: Pick<Request, "unmanaged">): Declared | undefined {
  if (unmanaged === "off") return { status: "off" };
  return unmanaged === "remove" ? { absent: true } : undefined;
}

function answersFor(claim: Claim, request: Request): boolean {
  const tenure = tenureOf(claim, request);
  return tenure === "mine" || (tenure === "leaving" && claim.swept === true && sweepOf(request) !== undefined);
}

export interface Touch {
  readonly request: Request;
  readonly givenBack: boolean;
  /** The claim that stood before this transaction. */
  readonly prior: Claim | undefined;
}

/** A file and its claims while requests are applied to them. After a throw it is not to be used. */
export class Draft {
  readonly editor: Slots<Unit>;
  /** By name, the request that last took or gave back the line or class. */
  readonly touches = new Map<string, Touch>();
  /** Lines that are not given back yet, each with the line that is on for its port. */
  readonly heldBack = new Map<string, string>();
  private readonly custody: Custody;
  private readonly claims: Map<string, Claim>;
  private readonly expansions = new Map<Request, Expansion>();
  private unterminated: Raw | undefined;

  constructor(
    private readonly situation: Situation,
    readonly subject: Subject,
    requests: readonly Request[],
  ) {
    this.custody = new Custody(subject);
    this.editor = this.custody.editor;
    this.claims = new Map(situation.ledger.claims.map((claim) => [claim.name, claim]));
    this.unterminated = situation.ledger.unterminated;
    const namesIn = (text: Raw): string[] => this.editor.syntax.namesOf(this.custody.parse(text)).map(toText);
    for (const { saved } of requests.map(ofResource))
      if (saved && recover(this.claims, saved, namesIn)) this.unterminated ??= saved.unterminated;
    this.reservePlaces();
    const claims = [...this.claims.values()];
    const named = new Set(requests.flatMap((request) => [...request.entries.keys()]));
    for (const request of requests) this.expansions.set(request, expand(situation, request, claims, named));
  }

  get ledger(): Ledger {
    const claims = this.withoutSecretAnchors([...this.claims.values()].sort((a, b) => byName(a.name, b.name)));
    return { claims, ...(claims.length > 0 && this.unterminated !== undefined && { unterminated: this.unterminated }) };
  }

  expansionOf(request: Request): Expansion {
    return this.expansions.get(request) ?? expand(this.situation, request);
  }

  takeDeclared(request: Request): void {
    for (const [word, name] of Object.entries(ofResource(request).requiredWords ?? {}))
      within(name, () => requireWordOnHost(word, this.situation));
    for (const [name, declared] of [...this.expansionOf(request).declared].sort(([a], [b]) => byName(a, b))) {
      within(printable(name), () => {
        const rivalry = this.rivalry(request, name);
        if (rivalry) throw new TtysError("declared-twice", rivalry);
        this.take(request, name, declared, false);
      });
    }
  }

  giveBackUndeclared(request: Request): void {
    if ("keepsRest" in request && request.keepsRest) return;
    const { isAnothers } = this.expansionOf(request);
    for (const claim of [...this.claims.values()]) {
      if (this.touches.has(claim.name) || isAnothers(claim.name) || !answersFor(claim, request)) continue;
      within(printable(claim.name), () => {
        const sweep = claim.swept && sweepOf(request);
        if (sweep && (claim.declared.absent || this.editor.find(toRaw(claim.name)))) {
          this.take(request, claim.name, sweep, true);
          return;
        }
        this.giveBack(request, claim);
      });
    }
  }

  /** Runs after the give-back, so that a line which has just left `entries` is swept in the same write. */
  sweepUnmanaged(request: Request): void {
    const sweep = sweepOf(request);
    const { isAnothers } = this.expansionOf(request);
    const { owner, unmanaged = "keep" } = request;
    for (const { heir, ...claim } of this.claims.values()) {
      // Pulumi deletes last, so a resource that has left the program still holds its line.
      const inherits =
        unmanaged !== "keep" &&
        claim.name !== "console" &&
        !isAnothers(claim.name) &&
        tenureOf(claim, request) === "unnamed";
      if (inherits || heir?.owner === owner)
        this.claims.set(claim.name, { ...claim, ...(inherits && { heir: { owner, unmanaged } }) });
    }
    if (!sweep) return;
    for (const unit of this.editor.lines) {
      const name = toText(unit.name ?? "");
      if (this.subject.isOn(unit) && name !== "console" && !isAnothers(name) && !this.claims.has(name))
        within(printable(name), () => this.take(request, name, sweep, true));
    }
  }

  /** Runs last, and leaves no port with two gettys that a later write of the same run would leave with one. */
  partTwins(request: Request): void {
    const { situation, touches, claims } = this;
    if (situation.subject !== "ttys") return;
    const comesOn = (name: string): boolean => {
      const line = this.editor.find(toRaw(name));
      return line !== undefined && this.subject.isOn(line);
    };
    const own = [...touches].flatMap(([name, touch]) => (touch.request === request && comesOn(name) ? name : []));
    if (own.length === 0) return;
    for (const [name, twin] of newTwins(own, () => this.editor.lines as Line[], situation)) {
      const claim = claims.get(twin);
      within(printable(twin), () => {
        if (touches.get(name)?.givenBack) {
          // It comes back together with the line that took its place.
          const parse = (text: Raw): Line => this.custody.parse(text) as Line;
          if (claim && claim.stack === touches.get(name)?.prior?.stack && isTurnedOnBy(claim, parse, situation)) {
            this.holdOff(request, name, claim);
            this.heldBack.set(name, twin);
          }
        } else if (!touches.has(twin)) {
          const fate = fateOf(twin, claim, request);
          if (fate === "goes-off") this.holdOff(request, twin, claim);
          else if (fate === "leaves" && claim) this.giveBack(request, claim);
        }
      });
    }
  }

  /** Runs after all requests, since a name finds nothing once its duplicates are back. */
  settleDuplicates(): void {
    for (const [name, { prior }] of this.touches) {
      const names = [...new Set([name, prior?.name ?? name])].map(toRaw);
      const claim = this.claims.get(name);
      const duplicates = names.flatMap((each) => this.editor.duplicatesOf(each));
      if (!claim) for (const each of names) this.editor.restoreDuplicates(each);
      else if (duplicates.length > 0) this.claims.set(name, { ...claim, duplicates });
    }
  }

  /** Notes a final newline that the edits added, or takes back one that no claim needs any longer. */
  settleFinalNewline(): void {
    const [before, after] = [this.subject.before.units.at(-1), this.editor.lines.at(-1)];
    if (after?.end === "") return;
    const namesOf = (unit: Unit): string[] => this.editor.syntax.namesOf(unit).map(toText);
    if (before?.end === "") {
      const [claim] = namesOf(before).flatMap((name) => this.claims.get(name) ?? this.touches.get(name)?.prior ?? []);
      this.unterminated ??= this.custody.parse(claim?.original ?? before.text).body;
    }
    const gaveBack = [...this.touches.values()].some((touch) => touch.givenBack);
    if (
      gaveBack &&
      after &&
      after.body === this.unterminated &&
      !namesOf(after).some((name) => this.claims.has(name))
    ) {
      this.editor.unterminate();
      this.unterminated = undefined;
    }
  }

  /** Why the request cannot have a line or class, where another resource wants it too. */
  private rivalry(request: Request, name: string): string | undefined {
    const { contested, isAnothers } = this.expansionOf(request);
    const isMatched = !request.classes && !request.entries.has(name);
    if (isMatched && (name === contested || this.touches.has(name)))
      return "patterns of two resources match this line. Put them in one TtysFile, where the later wins.";
    const twice = `two resources declare this ${this.subject.noun} of this file`;
    if (this.touches.has(name)) return `${twice}. Keep one.`;
    const alias = this.aliasesOf(name).find((each) => this.touches.has(each) || isAnothers(each));
    return alias && `${twice}, one of them as \`${printable(alias)}\`. Keep one.`;
  }

  private giveBack(request: Request, claim: Claim): void {
    const { name, heir, swept } = claim;
    // The first of a removal's two writes has swept the line for its heir already.
    if (!(heir && swept)) {
      this.custody.giveBack(claim);
      this.claims.delete(name);
      this.touches.set(name, { request, givenBack: true, prior: claim });
    }
    const unit = heir && this.editor.find(toRaw(name));
    if (!heir || heir.owner === request.owner || !(swept || (unit && this.subject.isOn(unit)))) return;
    this.take(request, name, sweepOf(heir) ?? {}, true);
    this.passTo(heir.owner, name);
  }

  /** Turns a line off in this request's write, on behalf of the owner of `holder` if there is one. */
  private holdOff(request: Request, name: string, holder: Claim | undefined): void {
    this.take(request, name, { ...this.claims.get(name)?.declared, status: "off" }, false);
    if (holder) this.passTo(holder.owner, name, holder.secret);
  }

  private passTo(owner: string, name: string, secret?: boolean): void {
    const claim = this.claims.get(name);
    if (claim) this.claims.set(name, { ...claim, owner, ...(secret && { secret }) });
  }

  private take(request: Request, name: string, declared: Declared, swept: boolean): void {
    for (const word of wordsNeeded(declared)) requireWordOnHost(word, this.situation);
    const prior = this.claimOn(name);
    if (prior) this.claims.delete(prior.name);
    this.claims.set(name, {
      name,
      owner: request.owner,
      stack: request.stack,
      ...(request.inventory && { inventory: request.inventory }),
      declared,
      ...(swept && { swept }),
      // The command line cannot know whether the line still holds the secret of its last owner.
      ...((request.mode === "single" || request.mode === "file" ? request.secret : prior?.secret) && { secret: true }),
      ...this.custody.take(name, declared, prior),
    });
    this.touches.set(name, { request, givenBack: false, prior: prior ?? this.touches.get(name)?.prior });
  }

  /** The other names of a class, such as `9600-baud` for `std.9600`. A line has none. */
  private aliasesOf(name: string): string[] {
    return this.editor.aliasesOf(toRaw(name)).map(toText);
  }

  /** A class is one thing under all its names, so its claim passes from one name to another. */
  private claimOn(name: string): Claim | undefined {
    return [name, ...this.aliasesOf(name)].flatMap((each) => this.claims.get(each) ?? [])[0];
  }

  /** A place quotes the line above, which would carry one resource's secret into the plain state of another. */
  private withoutSecretAnchors(claims: Claim[]): Claim[] {
    const secrets = new Set([...secretsIn(this.situation.ledger), ...secretsIn({ claims })].map(toRaw));
    if (secrets.size === 0) return claims;
    const isSecret = (text: Raw): boolean =>
      this.editor.syntax.namesOf(this.custody.parse(text)).some((name) => secrets.has(name));
    const safe = <T extends { place?: Place }>(holder: T): T =>
      holder.place?.above && isSecret(holder.place.above)
        ? { ...holder, place: { ...holder.place, above: null } }
        : holder;
    return claims.map((claim) => safe(claim.duplicates ? { ...claim, duplicates: claim.duplicates.map(safe) } : claim));
  }

  private reservePlaces(): void {
    const { editor, subject } = this;
    const missing = [...this.claims.values()].flatMap(({ name, original, place, duplicates = [] }) => [
      ...(original !== null && place && !subject.before.bodyOf(name)
        ? [{ place, reserve: () => editor.reserve(original, place) }]
        : []),
      ...duplicates.map((each) => ({
        place: each.place,
        reserve: () => editor.reserveDuplicate(toRaw(name), each, place?.index ?? 0),
      })),
    ]);
    for (const { reserve } of missing.sort((a, b) => a.place.index - b.place.index)) reserve();
  }
}
