import type { ClassDeclaration } from "../declaration/declaration";
import type { ResolvedHost } from "../inventory/resolve";
import type { Situation } from "../plan/situation";
import { clashNote } from "./edits";
import type { Observed } from "./observe";
import { type HeldCapabilities, heldIn, isSameValue, observeClasses } from "./observe-classes";

/** What `onlyEdits` does for lines, for the declared capabilities of classes. `situation` is that of the gettytab. */
export function onlyClassEdits(
  observed: Observed,
  situation: Situation,
  { classes }: Pick<ResolvedHost, "classes">,
): Observed {
  const gettytab = observeClasses(situation);
  if (!gettytab) return observed;
  const notes = [...observed.notes];
  const shown = new Map<string, HeldCapabilities | undefined>();
  for (const [name, declared] of classes) {
    const claim = situation.ledger.claims.find((each) => each.name === name && !each.secret);
    const left = claim?.written ? heldIn(claim.written, name, situation.dialect) : undefined;
    const clashes: string[] = [];
    shown.set(name, claim ? withEdits(declared, left, gettytab.held(name), clashes) : declared.capabilities);
    if (clashes.length > 0) notes.push(clashNote(name, clashes));
  }
  return { ...observed, notes, gettytab: { ...gettytab, held: (name) => shown.get(name), used: [], notes: [] } };
}

/** The class as it is declared, but for what has changed on the host since `left`. */
function withEdits(
  { capabilities: declared }: ClassDeclaration,
  left: HeldCapabilities | undefined,
  actual: HeldCapabilities | undefined,
  clashes: string[],
): HeldCapabilities | undefined {
  if (!left) return declared ?? actual;
  if (!declared) return undefined;
  const valueIn = (held: HeldCapabilities, key: string): HeldCapabilities[string] =>
    held[key] === undefined ? "" : held[key];
  const pending = Object.keys(declared).filter((key) => !isSameValue(key, declared[key], valueIn(left, key)));
  if (!actual) {
    if (pending.length === 0) return undefined;
    clashes.push("the class");
    return declared;
  }
  const edited = Object.keys(declared).filter((key) => !isSameValue(key, valueIn(actual, key), valueIn(left, key)));
  clashes.push(
    ...edited.filter((key) => pending.includes(key) && !isSameValue(key, declared[key], valueIn(actual, key))),
  );
  const free = edited.filter((key) => !pending.includes(key));
  return { ...declared, ...Object.fromEntries(free.map((key) => [key, valueIn(actual, key)])) };
}
