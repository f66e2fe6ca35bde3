/** Each name and alias in a gettytab(5), with the capabilities of its entry. */
export type Gettytab = ReadonlyMap<string, readonly string[]>;

export function parseGettytab(text: string): Gettytab {
  const classes = new Map<string, string[]>();
  // A comment ends at its newline even after a backslash.
  const records = text
    .replace(/^#.*$/gm, "")
    .replace(/\\\r?\n/g, "")
    .split("\n");
  for (const record of records) {
    const [names = "", ...capabilities] = record.split(":").map((field) => field.trim());
    for (const name of names.split("|")) if (name !== "" && !classes.has(name)) classes.set(name, capabilities);
  }
  return classes;
}

/** Whether a class logs someone in without a password, itself or through the classes that it includes. */
export function logsInAutomatically(name: string, gettytab: Gettytab | undefined): boolean {
  if (!gettytab?.has(name)) return name === "autologin" || name.startsWith("al.");
  const chain = new Set([name]);
  for (const included of chain) {
    for (const capability of gettytab.get(included) ?? []) {
      if (capability === "al@") return false;
      if (capability.startsWith("al=")) return true;
      if (capability.startsWith("tc=")) chain.add(capability.slice("tc=".length));
    }
  }
  return false;
}
