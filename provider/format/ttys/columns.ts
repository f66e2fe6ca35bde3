import { isOneOf } from "../values";
import { STATUSES } from "./fields";
import { isTooLong } from "./getttyent";
import { type Line, liveWords, withBody } from "./line";

/** A line's status, and the spaces between it and whatever follows. */
function statusGap(line: Line): { status: string; end: number; gap: number } | undefined {
  const word = liveWords(line).find(({ spelling }) => isOneOf(STATUSES, spelling));
  const gap = word && /^ +(?=[^ \t\r\\])/.exec(line.body.slice(word.end))?.[0].length;
  return word && gap ? { status: word.spelling, end: word.end, gap } : undefined;
}

/** Many files pad `on` to the width of `off`. Where this one does, a new status leaves the next word in its column. */
export function keepColumn(before: Line, after: Line, neighbours: readonly Line[]): Line {
  const [was, now] = [statusGap(before), statusGap(after)];
  if (!was || !now || was.status === now.status || was.gap !== now.gap) return after;
  const fitting = Math.max(1, was.status.length + was.gap - now.status.length);
  if (fitting === now.gap) return after;

  const usual = neighbours.flatMap((line) => statusGap(line) ?? []).filter(({ status }) => status === now.status);
  const hasGap = (width: number): boolean => usual.some(({ gap }) => gap === width);
  if (!hasGap(fitting) && (hasGap(now.gap) || now.gap === 1)) return after;
  const padded = withBody(
    after,
    after.body.slice(0, now.end) + " ".repeat(fitting) + after.body.slice(now.end + now.gap),
  );
  return isTooLong(padded.text, padded.traits) || padded.readings.length === 0 ? after : padded;
}
