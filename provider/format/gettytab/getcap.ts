import { type Dialect, TRAITS } from "../dialects";
import type { Raw } from "../text";
import { joinLines } from "./entry";

/** The records that the system's getcap(3) searches, in order and faults included. */
export function recordsOf(file: Raw, dialect: Dialect): Raw[] {
  const records = TRAITS[dialect].getcap === "squeezes" ? squeezedRecords(file) : plainRecords(file, dialect);
  return records.filter((record) => record !== "" && !record.startsWith("#"));
}

function plainRecords(file: Raw, dialect: Dialect): Raw[] {
  const records: Raw[] = [];
  for (let start = 0; start < file.length; ) {
    const { kept, next, finished } = joinLines(file, start, dialect);
    if (finished) records.push(kept.map((at) => file[at]).join(""));
    start = next;
  }
  return records;
}

/** Past this length NetBSD moves its buffer, and what it then makes of the old colon is not defined. */
const BUFFER = 1024;

/**
 * NetBSD drops blank fields by going back to the last colon, and does not forget that colon between records. So a line
 * that starts with blanks is laid over the one before it, which can even wipe out the `#` of a comment.
 */
function squeezedRecords(file: Raw): Raw[] {
  const records: Raw[] = [];
  const buffer: string[] = [];
  let length = 0;
  let colon: number | undefined;
  for (let at = 0; at < file.length; at++) {
    const character = file.charAt(at);
    const escaped = file[at - 1] === "\\";
    if (character === "\n" && escaped) {
      length--;
    } else if (character === "\n") {
      // An empty line would only repeat the record before it.
      if (length > 0) records.push(buffer.slice(0, colon === undefined ? length : colon + 1).join(""));
      length = 0;
      if (colon !== undefined && colon >= BUFFER) colon = undefined;
    } else {
      if (escaped || !":\\ \t".includes(character)) colon = undefined;
      if (character === ":") length = colon ??= length;
      buffer[length++] = character;
    }
  }
  return records;
}
