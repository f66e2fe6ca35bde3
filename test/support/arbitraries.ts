import fc from "fast-check";
import { TRAITS } from "../../provider/format/dialects";
import { canSay, FLAGS, SETTINGS, STATUSES } from "../../provider/format/ttys/fields";

export const SEEDED = { seed: 43, numRuns: 400 };
export const NAMES = ["t0", "t1", "t2", "t3", "t4"];

const oneOf = fc.constantFrom;
const gap = oneOf(" ", "\t", "  ", "\t\t", " \t");
const text = fc.string({ unit: oneOf(..."ab/ \t\"'#\\=$é“\u00a0"), maxLength: 8 });
const word = oneOf(
  ..."on on off off secure secure insecure onifconsole onifexists ifconsole dialup network local rtscts fast ON".split(
    " ",
  ),
  'window="/X :0"',
  "group=g",
  "class=c",
);

const entry = (name) =>
  fc
    .tuple(
      oneOf("", "", " "),
      oneOf("none", '"/usr/libexec/getty Pc"', '"/usr/libexec/getty Pc"', '""', "/c"),
      oneOf("vt100", "vt100", "network", "dialup", '"vt"'),
      fc.array(word, { maxLength: 4 }),
      fc.infiniteStream(gap),
      oneOf("", "", "", " ", " # note", "\t#B\xfcro ", "#glued", " #"),
      oneOf(99, 99, 99, 99, 99, 99, 0, 1),
    )
    .map(([lead, command, type, flags, gaps, tail, most]) => {
      const words = [command, type, ...flags].slice(0, most);
      return lead + name + words.map((each) => gaps.next().value + each).join("") + tail;
    });

/** Files as people leave them, as raw bytes: most lines sound, some misread. */
export const ttysFile = fc
  .tuple(
    fc.shuffledSubarray(NAMES).chain((names) => fc.tuple(...names.map(entry))),
    fc.infiniteStream(oneOf([], [], [""], ["#"], ["# \xe9"], ["#t0 c vt on"])),
    oneOf("\n", "\n", "\n", "\r\n"),
    oneOf(true, true, false),
  )
  .map(([entries, fillers, end, terminated]) => {
    const lines = entries.flatMap((line) => [...fillers.next().value, line]);
    return lines.join(end) + (terminated && lines.length > 0 ? end : "");
  });

/** Fields that the dialect has words for. */
export function fieldsFor(dialect) {
  const says = (each) => canSay(TRAITS[dialect], each);
  return fc.record(
    {
      command: text,
      type: text,
      status: oneOf(...STATUSES.filter(says)),
      comment: text.map((value) => value.replace(/^[ \t]+|[ \t]+$/g, "")),
      ...Object.fromEntries(FLAGS.filter(says).map((flag) => [flag, fc.boolean()])),
      ...Object.fromEntries(SETTINGS.filter((setting) => says(`${setting}=`)).map((setting) => [setting, text])),
    },
    { requiredKeys: [], noNullPrototype: true },
  );
}
