import { DIALECTS, TRAITS } from "../dialects";
import { TtysError } from "../errors";
import { differences, type Fields } from "./fields";
import { keywordOf } from "./getttyent";
import { fieldsAsMeant, type Line, withBody } from "./line";
import { spell } from "./set-field";

const isFlagAnywhere = (spelling: string): boolean =>
  spelling === "dialin" || DIALECTS.some((dialect) => keywordOf(spelling.toLowerCase(), TRAITS[dialect]));

/**
 * In `ttyu0 /usr/libexec/getty Pc vt100 on`, the quotes are missing, so that `Pc` is read as the type. If a line looks
 * like that, this is the index of the command's last word. The type comes next.
 */
export function unquotedCommandEnd({ words }: Line): number | undefined {
  if (!words[1]?.spelling.startsWith("/")) return undefined;
  const flag = words.findIndex(({ spelling }, index) => index > 2 && isFlagAnywhere(spelling));
  let type = (flag < 0 ? words.length : flag) - 1;
  // These two are types as well as flags, and as a flag neither stands before the status.
  if (/^(dialup|network)$/.test(words[flag]?.spelling ?? "") && /^o(n|ff)/.test(words[flag + 1]?.spelling ?? ""))
    type = flag;
  return type > 2 ? type - 1 : undefined;
}

/** A new command replaces the whole of an unquoted one. Otherwise its arguments would stay behind, among the flags. */
export function withCommandQuoted(line: Line, wanted: Fields): Line {
  const end = unquotedCommandEnd(line);
  if (end === undefined || wanted.command === undefined) return line;
  const { words, body, traits } = line;
  const [program, type] = [words[1], words[end + 1]];
  const command = words
    .slice(1, end + 1)
    .map((word) => word.value)
    .join(" ");
  // `/bin/daemon vt100 fast on` looks the same, so something must show that the extra word is no stray flag.
  const isCertain = command === wanted.command || type?.value === wanted.type || program?.value.endsWith("/getty");
  if (!isCertain) return line;

  const quoted = withBody(line, body.slice(0, program?.start) + spell(command, traits) + body.slice(words[end]?.end));
  const [was, now] = [fieldsAsMeant(line), fieldsAsMeant(quoted)];
  const undeclared = differences(now, was).filter(
    (field) => wanted[field] === undefined && !(field === now.type && wanted.type !== undefined),
  );
  if (undeclared.length === 0) return quoted;
  throw new TtysError(
    "unwritable",
    `the line's command is not in quotes, and mending that changes how ${undeclared.map((field) => `\`${field}\``).join(", ")} ${undeclared.length > 1 ? "are" : "is"} read. Declare ${undeclared.length > 1 ? "those" : "that"} too.`,
  );
}
