import { type Diagnostic, error, type Problem, show, warning } from "../diagnostic";
import { DIALECTS, TRAITS, type Traits } from "../dialects";
import { diagnoseMerge, hasMergeMarker } from "../merge-markers";
import { BYTE_ORDER_MARK, printable, type Raw, toText } from "../text";
import { isOneOf } from "../values";
import { differences, STATUSES } from "./fields";
import { isTooLong, keywordOf } from "./getttyent";
import { gettyArgumentProblem } from "./getty-command";
import { dangles, fieldsAsMeant, fieldsAsRead, type Line, NO_BREAK_SPACE } from "./line";
import { devicePathProblem, quotesProblem } from "./pasted";
import { unquotedCommandEnd } from "./unquoted";

const CURLY_QUOTES = /\xe2\x80[\x9c-\x9e]|(?<![\x80-\xff])[\x93\x94]/;
const EVERY_WORD = new Set(DIALECTS.flatMap((dialect) => [...TRAITS[dialect].words]));

export function diagnose(lines: readonly Line[]): Diagnostic[] {
  const firstUse = new Map<Raw, number>();
  const ofLines = lines.flatMap((line) => {
    if (hasMergeMarker(line.body)) return [];
    const problems = problemsOf(line);
    if (line.name !== undefined) {
      const first = firstUse.get(line.name);
      if (first === undefined) firstUse.set(line.name, line.number);
      else problems.push(duplicate(line.name, first));
    }
    return problems.map((problem) => ({ line: line.number, ...problem }));
  });
  return [...diagnoseMerge(lines.map(({ text }) => text).join("")), ...ofLines].sort((a, b) => a.line - b.line);
}

export function problemsOf(line: Line): Problem[] {
  const damage = damageOf(line);
  if (damage) return [damage];
  const quotes = pastedQuotes(line);
  if (quotes) return [quotes];
  const unknown = unknownWord(line);
  // A command that has lost its quotes has lost its class too, and that needs saying only once.
  const misuse = unquotedCommandEnd(line) === undefined ? gettyArguments(line) : undefined;
  return [
    misreading(line),
    missingType(line),
    unknown,
    backslashes(line),
    nothingToRun(line),
    pathAsName(line),
    misuse,
  ].filter((problem) => problem !== undefined);
}

/** A fault that moves the borders between fields, so that no edit of one field can be trusted. */
export function damageOf(line: Line): Problem | undefined {
  const { title } = line.traits;
  const unquoted = line.words.map((word) => word.spelling.replace(/"(\\"|[^"])*"?/g, " ")).join(" ");
  if (line.end === "" && /\r./s.test(line.body)) {
    return error(
      "bare-carriage-return",
      `${title} misreads lines that end in CR alone as one line. Save the file with LF line ends.`,
    );
  }
  if (unquoted.startsWith(BYTE_ORDER_MARK)) {
    return error(
      "byte-order-mark",
      `${title} misreads the byte order mark as part of a terminal's name. Save the file without one.`,
    );
  }
  if (NO_BREAK_SPACE.test(unquoted)) {
    return error("no-break-space", `${title} misreads a no-break space as part of a word. Retype it as a plain space.`);
  }
  if (CURLY_QUOTES.test(unquoted)) {
    return error("curly-quotes", `${title} misreads curly quotes as ordinary text. Retype them as ".`);
  }
  if (!line.words.at(-1)?.unclosed) return undefined;
  return line.hash === undefined
    ? error("unclosed-quote", `a quote is not closed, so ${title} misreads the rest of the line as one word. Close it.`)
    : error("hash-in-quotes", `${title} misreads # as the start of a comment even inside quotes. Write \\#.`);
}

function misreading(line: Line): Problem | undefined {
  const { title, limit } = line.traits;
  const read = fieldsAsRead(line);
  const expected = line.name === undefined ? 0 : 1;
  const asMeant = expected === 0 || (read && differences(fieldsAsMeant(line), read).length === 0);
  if (asMeant && line.readings.length === expected) return undefined;

  if (limit && isTooLong(line.text, line.traits)) {
    const effect = limit.beyond === "split" ? "misreads the rest as another line" : "skips it without a word";
    return error("line-too-long", `the line is over ${limit.longest} bytes, so ${title} ${effect}. Shorten it.`);
  }
  if (line.hash !== undefined && line.hash === line.words.at(-1)?.end && line.readings.length > 0) {
    return error("glued-comment", `${title} misreads a word that touches the #. Put a space before the #.`);
  }
  if (line.end === "") {
    const effect = read ? "misreads its last word" : "drops the line";
    return error("no-final-newline", `the file ends without a newline, so ${title} ${effect}. Add the newline.`);
  }
  if (line.end === "\r\n") {
    return error(
      "carriage-return",
      `${title} misreads the carriage return as part of the line. Save the file with LF line ends.`,
    );
  }
  return error("control-character", `${title} misreads a control character on this line. Remove it.`);
}

function missingType(line: Line): Problem | undefined {
  const type = line.words[2]?.spelling;
  if (type === undefined || !(isOneOf(STATUSES, type) || type === "secure")) return undefined;
  return error(
    "missing-type",
    `${line.traits.title} misreads ${show(type)} as the terminal type. Put a type, such as vt100, before it.`,
  );
}

function unknownWord(line: Line): Problem | undefined {
  const { traits } = line;
  const rest = line.words.slice(3);
  const index = rest.findIndex((word) => !keywordOf(word.spelling, traits));
  const word = rest[index];
  if (!word) return undefined;

  const hidden = traits.unknownWord === "stops" ? rest.slice(index).filter((w) => keywordOf(w.spelling, traits)) : [];
  const bare = word.value.toLowerCase().replace(/(?<==).*/s, "");
  const harmless = bare === "insecure" && !fieldsAsMeant(line).secure;
  const joined = line.body.slice(0, word.start).includes("\n");
  const meantAsFlag =
    joined || bare === "dialin" || bare.split(",").some((part) => EVERY_WORD.has(part) || EVERY_WORD.has(`${part}=`));

  let remedy = "Remove it, or put it after a #.";
  if (bare === "dialin")
    remedy = `No system accepts it, whatever the manual says. ${traits.words.has("dialup") ? "Write `dialup`." : "Remove it."}`;
  else if (bare === "insecure" && !traits.words.has(bare)) remedy = "Leave out `secure` instead.";
  else if (traits.words.has(bare)) remedy = `Write ${show(bare)}, in lower case and without quotes.`;
  else if (traits.words.has(`${bare}=`)) remedy = "Put no blanks around the =.";
  else if (joined) remedy = "If it starts a new entry, remove the \\ that ends the line before.";
  else if (EVERY_WORD.has(bare)) remedy = foreignWordRemedy(bare, traits);
  else if (index === 0 && line.words[1]?.spelling.startsWith("/")) remedy = "If the command has arguments, quote it.";

  const effect =
    hidden.length > 0 ? `, and so misreads ${show(hidden.map((w) => w.spelling).join(" "))} as a comment` : "";
  const report = hidden.length > 0 || (meantAsFlag && !harmless) ? error : warning;
  return report("unknown-word", `${traits.title} does not know the word ${show(word.spelling)}${effect}. ${remedy}`);
}

/** The word may be right and the dialect wrong, so this never says only to remove it. */
function foreignWordRemedy(word: string, traits: Traits): string {
  const knowing = DIALECTS.filter((dialect) => TRAITS[dialect].words.has(word));
  const spelt = [`on ${word.replace(/^on/, "")}`, `on${word}`].find((each) =>
    each.split(" ").every((part) => traits.words.has(part)),
  );
  const elsewhere = `It is a word of the dialect${knowing.length > 1 ? "s" : ""} ${knowing.join(", ")}.`;
  return `${elsewhere} If the file is meant for ${traits.title}, ${spelt ? `write the status as \`${spelt}\`` : "leave it out"}.`;
}

function gettyArguments(line: Line): Problem | undefined {
  const fields = fieldsAsRead(line);
  const problem = fields && gettyArgumentProblem(line.name ?? "", fields.command, line.traits);
  if (!problem) return undefined;
  return (fields.status === "off" ? warning : error)("getty-arguments", printable(toText(problem)));
}

function pastedQuotes({ words: [, command], traits }: Line): Problem | undefined {
  const problem =
    command && quotesProblem(command.spelling.startsWith('""/') ? command.spelling : command.value, traits);
  return problem ? error("quoted-command", problem) : undefined;
}

function pathAsName(line: Line): Problem | undefined {
  const problem = line.name === undefined ? undefined : devicePathProblem(toText(line.name));
  if (!problem) return undefined;
  return (fieldsAsMeant(line).status === "off" ? warning : error)("device-path", printable(problem));
}

function backslashes(line: Line): Problem | undefined {
  const { title, fparseln } = line.traits;
  if (!fparseln) return undefined;
  if (dangles(line)) {
    return warning(
      "dangling-backslash",
      `${title} will join the next line that is added to this one. Remove the last \\.`,
    );
  }
  const escapes: string[] = line.body.slice(0, line.hash).match(/\\./gs) ?? [];
  if (escapes.includes('\\"')) {
    return error("backslash-removed", `${title} misreads \\" as a plain quote. Write \\\\" for a quote inside quotes.`);
  }
  if (escapes.every((pair) => "\\#\n".includes(pair.charAt(1)))) return undefined;
  return warning(
    "backslash-removed",
    `${title} removes a single backslash before it reads the line. Write \\\\ to keep one.`,
  );
}

function nothingToRun(line: Line): Problem | undefined {
  const [reading] = line.readings;
  if (reading?.status !== "on" || reading.command !== "none") return undefined;
  return warning("nothing-to-run", "the line is on, so init tries to run a program called `none`. Turn it off.");
}

function duplicate(name: Raw, first: number): Problem {
  return warning(
    "duplicate-name",
    `${show(name)} is also on line ${first}, and a reload can stop its process. Remove one, or declare \`unique: true\`.`,
  );
}
