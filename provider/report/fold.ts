import { groupBy } from "../format/group-by";
import { byName } from "../plan/order";

/** What a report can say, in the order in which it says it. */
export const TOPICS = ["refused", "hang-up", "unchecked", "unknown", "warning", "change", "drift", "note"] as const;
export type Topic = (typeof TOPICS)[number];

/** One thing to say about one host. */
export interface Remark {
  /** The host, or the resource whose host is not known. */
  readonly place: string;
  readonly topic: Topic;
  /** Whether it is about classes, and not lines. */
  readonly inGettytab?: boolean;
  /** Why it happens, or what it depends on. It goes into the heading. */
  readonly qualifier?: string;
  /** The name of the line or class, to sort by. */
  readonly about?: string;
  /** Safe to print. A changed line starts with `-` or `+`, and a sentence with two blanks. */
  readonly lines: readonly string[];
}

/** What is true of each of some hosts. */
export interface Section extends Pick<Remark, "topic" | "inGettytab" | "qualifier" | "lines"> {
  readonly places: readonly string[];
}

/** Says each thing once, with all the hosts that it is true of. The result does not depend on the order of the remarks. */
export function fold(remarks: readonly Remark[]): Section[] {
  const alike = alikeIn(remarks, (remark) => [kindOf(remark), remark.lines])
    .map((group) => ({ ...group[0], places: [...new Set(group.map((remark) => remark.place))].sort(byName) }))
    .sort((a, b) => byName(a.about ?? "", b.about ?? "") || byName(a.lines.join("\n"), b.lines.join("\n")));
  return alikeIn(alike, (each) => [kindOf(each), each.places])
    .map((group): Section => {
      const { topic, inGettytab, qualifier, places } = group[0];
      return { topic, inGettytab, qualifier, places, lines: group.flatMap((each) => each.lines) };
    })
    .sort(
      (a, b) =>
        TOPICS.indexOf(a.topic) - TOPICS.indexOf(b.topic) ||
        Number(b.inGettytab ?? false) - Number(a.inGettytab ?? false) ||
        b.places.length - a.places.length ||
        byName(a.places.join(), b.places.join()) ||
        byName(a.qualifier ?? "", b.qualifier ?? ""),
    );
}

const kindOf = ({ topic, inGettytab = false, qualifier }: Remark): unknown => [topic, inGettytab, qualifier];

const alikeIn = <T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] => [
  ...groupBy(items, (item) => JSON.stringify(keyOf(item))).values(),
];
