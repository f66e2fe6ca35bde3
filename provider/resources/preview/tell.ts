import { byName } from "../../plan/order";
import { fold, type Remark, type Topic } from "../../report/fold";
import { asText, count, summaryOf } from "../../report/text";
import { say } from "../internals/run";

export interface Findings {
  readonly remarks: readonly Remark[];
  readonly adopted: number;
  /** Every host that was looked at. */
  readonly places: ReadonlySet<string>;
  readonly mayBeDestroy: boolean;
}

const ROUTINE: readonly Topic[] = ["hang-up", "change", "note"];

/** One message, so that Pulumi cannot print other things in between. A run that does nothing gets none. */
export async function tell({ remarks, adopted, places, mayBeDestroy }: Findings): Promise<void> {
  if (remarks.length === 0 && adopted === 0) return;
  const placesWith = (...topics: Topic[]): string[] => [
    ...new Set(remarks.filter((remark) => topics.includes(remark.topic)).map((remark) => remark.place)),
  ];
  const failed = placesWith("refused", "unchecked").length;
  const differs = placesWith("refused", "unchecked", "hang-up", "change").length - failed;
  const drifted = placesWith("refused", "unchecked", "hang-up", "change", "drift").length - failed - differs;
  const clean = Math.max(0, places.size - failed - differs - drifted);
  const [refused, unchecked] = [placesWith("refused"), placesWith("unchecked").sort(byName)];

  const lines = [
    summaryOf({ differs, drifted, clean, failed }),
    "",
    ...asText(fold(remarks)),
    ...(adopted > 0
      ? [`Adopted as ${adopted === 1 ? "it is" : "they are"}, with no change: ${count(adopted, "line")}.`]
      : []),
    ...(refused.length > 0
      ? ["A refusal is for the host as it is now. It stops `up`; with `--continue-on-error`, only what waits for it."]
      : []),
    ...(unchecked.length > 0
      ? [`Not checked, so any change or drift there is not shown: ${unchecked.join(", ")}`]
      : []),
    ...(mayBeDestroy
      ? [
          "Pulumi's command line cannot be read, so this is what `up` would do. A `destroy` gives back more than is shown.",
        ]
      : []),
  ];
  await say(remarks.every(({ topic }) => ROUTINE.includes(topic)) ? "info" : "warn", lines.join("\n").trimEnd());
}
