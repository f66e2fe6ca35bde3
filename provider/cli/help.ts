import { DIALECTS } from "../format/dialects";
import { FLAGS, STATUSES } from "../format/ttys/fields";

const DIALECT = `  --dialect D      ${DIALECTS.join(", ")}
                   Default: the system that the file shows, or else this BSD, or else freebsd.`;
const READING = `  --group NAME     Only the hosts in this group. May be repeated.
  --parallel N     How many hosts at once. Default: 32.`;

const FLEET = `  --inventory FILE Default: inventory.yaml.
  --format F       text (default), markdown or json.
${READING}`;
const WRITING = `  --yes            Do not ask. Without it and with no terminal, nothing is written.
${FLEET}`;

export const OVERVIEW = `Usage: bsd-ttys COMMAND [OPTIONS]

  show FILE                      List a ttys file or a gettytab as the system reads it.
  lint FILE...                   Find mistakes in ttys files, gettytabs and inventories.
  set FILE NAME FIELD=VALUE...   Edit lines or a class of a local file.
  import [HOST...]               Read hosts and print their declaration.
  diff [HOST...]                 Compare hosts with an inventory.
  status [HOST...]               Show on which hosts someone can get in without the network.
  apply [HOST...]                Bring hosts into line with an inventory, without Pulumi.
  destroy [HOST...]              Give back all that apply took.

  bsd-ttys COMMAND --help        Show a command's options.
  bsd-ttys --version

Exit status: 0 clean, 1 differences or findings, 2 could not do it.`;

export const HELP = {
  show: `Usage: bsd-ttys show FILE [--dialect D] [--json]

Lists the entries as init sees them, or the classes as getty does, and any diagnostics.
FILE may be - for standard input.

${DIALECT}
  --json           Print { entries, diagnostics }, or { classes, diagnostics }.`,

  lint: `Usage: bsd-ttys lint FILE... [--dialect D]

Prints the diagnostics of ttys files, gettytabs and inventories. Exits with 1 if there are any,
other than warnings about a valid inventory. A ttys file is checked against a gettytab that is
given with it. One FILE may be - for standard input.

${DIALECT}`,

  set: `Usage: bsd-ttys set FILE NAME FIELD=VALUE... [--dialect D] [--dry-run]

Edits a local file in place and prints the diff. Signals nothing.
If FILE is -, reads standard input and prints the edited file.
NAME is a line's name, or a pattern such as 'ttyv[1-7]'.

  command=, type=                    A new line needs both.
  status=${STATUSES.join("|")}
  ${FLAGS.join(", ")}
                                     true or false.
  window=, group=, class=, comment=  An empty value removes it.
  absent=true                        Removes the line.
  optional=true                      Do nothing if there is no such line.
  unique=true                        Of several with this name, keep the one that is used.

In a gettytab, NAME is a class and the fields are its capabilities: sp=9600 al=guest ht=true
With .raw, a value is written as it stands, in gettytab's own escapes: 'im.raw=\\r\\nHello'

${DIALECT}
  --dry-run        Print the diff and leave the file alone.`,

  import: `Usage: bsd-ttys import [[USER@]HOST[:PORT]...] [--inventory FILE] [--format yaml|ts] [--write]

Reads hosts and prints an inventory that declares what they have. Changes nothing on them.

  --inventory FILE Start from this inventory. With no HOST, read its hosts.
  --write          Update the inventory in place, or create it.
  --format F       yaml (default), or ts for a Pulumi program.
  --declared       Only update the lines and fields that are already declared.
  --edits          Only take in what was changed on the host since the last \`pulumi up\`.
                   Declared changes that are not yet applied stay.
  --classes        Also declare the gettytab classes that active lines name.
  --ptys           Include the inactive pty lines.
${READING}

For hosts that are not yet in the inventory:

  --user NAME  --port N  --identity KEYFILE  --proxy [USER@]HOST[:PORT]  --become doas|sudo
  --known-hosts FILE  --host-key-checking strict|accept-new|off  --transport auto|ssh2|openssh|local
  --root DIR  --path FILE  --dialect D`,

  diff: `Usage: bsd-ttys diff [HOST...] [--inventory FILE] [--format text|markdown|json]

Shows what \`pulumi up --refresh\` or \`bsd-ttys apply\` would change on each host, and what would follow.
Changes nothing. Exits with 1 if a host differs, and with 2 if one could not be read or planned.

${FLEET}`,

  status: `Usage: bsd-ttys status [HOST...] [--inventory FILE] [--format text|markdown|json]

One row for each host: its proven ways in, who is on, who owns its lines, and what is wrong or owed.
Changes nothing. Exits with 1 if a host has no proven way in, or a line that does not run as the file
says, and with 2 if one could not be read.

${FLEET}`,

  apply: `Usage: bsd-ttys apply [HOST...] [--inventory FILE] [--yes]

Shows what would change and asks, then writes just that, wave by wave. What has left the inventory
is given back. Exits with 2 unless every host is done.

${WRITING}`,

  destroy: `Usage: bsd-ttys destroy [HOST...] [--inventory FILE] [--yes]

Shows what apply has taken and asks, then gives it back. Run it on a host before you take that host
out of the inventory. Exits with 2 unless every host is done.

${WRITING}`,
} as const;
