import { type Dialect, GettytabDocument, TtysDocument } from "../../../provider/format";
import { quoted } from "../../live/shell";
import type { Edit } from "../case";
import type { Account } from "../serial/visitor";
import { FOLDER, PROGRAMS } from "../system";
import type { Link } from "./link";

export interface User extends Account {
  /** The password as master.passwd holds it. */
  readonly hash: string;
}

type Name = "ttys" | "gettytab" | "accounts";
type Texts = Readonly<Record<Name, string>>;

const RECORDS = "/var/db/bsd-ttys";
const SCRIPTS = {
  [PROGRAMS.daemon]: "exec /bin/sleep 86400",
  [PROGRAMS.wrapper]: 'exec /usr/libexec/getty "$@"',
};

/** The host's two files and its accounts, as an administrator with an editor changes them. */
export class Files {
  private written: Texts;

  /** Keeps the originals on the host. If a run that was killed left some there, those are the originals. */
  static async of(link: Link, dialect: Dialect, machine: string, user: User | undefined): Promise<Files> {
    const exists = async (path: string): Promise<boolean> => (await link.run(`[ -e ${path} ] && echo y; true`)) !== "";
    const own = `/etc/ttys.${machine}`;
    const ttys = dialect === "netbsd" && (await exists(quoted(own))) ? own : "/etc/ttys";
    const paths = { ttys, gettytab: "/etc/gettytab", accounts: "/etc/master.passwd" };
    if (!(await exists(`${FOLDER}/ready`))) {
      if (await exists(RECORDS))
        throw new Error(`the host has ${RECORDS}, so a stack may manage it. Use one that is disposable.`);
      const copies = Object.entries(paths).map(([name, path]) => `cp -p ${quoted(path)} ${FOLDER}/${name}`);
      const programs = Object.entries(SCRIPTS).map(
        ([path, body]) => `printf '#!/bin/sh\\n%s\\n' ${quoted(body)} >${path} && chmod 755 ${path}`,
      );
      const folder = `mkdir -p /var/tmp && rm -rf ${FOLDER} && mkdir ${FOLDER}`;
      await link.run([folder, ...copies, ...programs, `: >${FOLDER}/ready`, "sync"].join(" && "));
    }
    const read = (name: Name): Promise<string> => link.run(`cat ${FOLDER}/${name}`);
    const originals = { ttys: await read("ttys"), gettytab: await read("gettytab"), accounts: await read("accounts") };
    return new Files(link, dialect, paths, originals, user);
  }

  private constructor(
    private readonly link: Link,
    private readonly dialect: Dialect,
    private readonly paths: Texts,
    private readonly originals: Texts,
    private readonly user: User | undefined,
  ) {
    this.written = { ...originals, accounts: "" };
  }

  /** The originals with these changes, and no trace of the product. The second account is locked unless `account`. */
  async lay(edit: Edit, account: boolean): Promise<void> {
    if (account && !this.user) throw new Error("the case needs a second account. Set JUDGE_USER.");
    await this.replace({ ...this.edited(this.originals, edit), accounts: this.accountsWith(account) });
  }

  /** A file that the edit does not name keeps its time. */
  async edit(edit: Edit): Promise<void> {
    this.written = this.edited(this.written, edit);
    for (const name of ["ttys", "gettytab"] as const) if (edit[name]) await this.link.run(this.put(name, this.written));
  }

  restore(): Promise<void> {
    return this.replace(this.originals);
  }

  async discardOriginals(): Promise<void> {
    await this.link.run(`rm -rf ${FOLDER}; sync`);
  }

  checksum(name: "ttys" | "gettytab"): Promise<string> {
    return this.link.run(`cksum <${quoted(this.paths[name])}`);
  }

  /** By the letter, and not by what getty would make of it: it only decides whether typing slowly is worth the time. */
  async mentionsTimeout(): Promise<boolean> {
    return (await this.link.run(`awk '/^[^#]*:to#|:to#[1-9]/' ${this.paths.gettytab}`)) !== "";
  }

  private async replace(texts: Texts): Promise<void> {
    const leftovers = [this.paths.ttys, this.paths.gettytab].map((path) => `${quoted(path)}.bsd-ttys.*`).join(" ");
    const steps = [`rm -rf ${RECORDS} ${leftovers}`, this.put("ttys", texts), this.put("gettytab", texts)];
    if (texts.accounts !== this.written.accounts) {
      const next = "/etc/master.passwd.judge";
      steps.push(`(umask 077; printf %s ${quoted(texts.accounts)} >${next})`, `pwd_mkdb -p ${next}`);
    }
    // A panic must not take the start state with it.
    await this.link.run([...steps, "sync"].join(" && ")).catch((error: Error) => {
      // The script holds password hashes.
      throw new Error(`the files could not be written: ${error.message.split("failed on the host: ").at(-1)}`);
    });
    this.written = texts;
  }

  private put(name: Name, texts: Texts): string {
    const source = texts[name] === this.originals[name] ? `cat ${FOLDER}/${name}` : `printf %s ${quoted(texts[name])}`;
    return `${source} >${quoted(this.paths[name])}`;
  }

  private edited(texts: Texts, edit: Edit): Texts {
    const ttys = new TtysDocument(Buffer.from(texts.ttys, "latin1"), this.dialect);
    for (const [name, { absent, optional: _, ...fields }] of Object.entries(edit.ttys ?? {})) {
      if (absent) ttys.remove(name);
      else if (ttys.get(name) || fields.command) ttys.set(name, fields);
    }
    const gettytab = new GettytabDocument(Buffer.from(texts.gettytab, "latin1"), this.dialect);
    for (const [name, { absent, ...capabilities }] of Object.entries(edit.gettytab ?? {})) {
      if (absent) gettytab.remove(name);
      else gettytab.set(name, capabilities);
    }
    return { ...texts, ttys: ttys.toBytes().toString("latin1"), gettytab: gettytab.toBytes().toString("latin1") };
  }

  private accountsWith(password: boolean): string {
    const { user, originals } = this;
    if (!user) return originals.accounts;
    const hash = password ? user.hash : "*";
    const rows = originals.accounts.split("\n").map((row) => row.split(":"));
    if (!rows.some(([name]) => name === user.name)) throw new Error(`the host has no account ${user.name}.`);
    return rows.map((row) => (row[0] === user.name ? row.with(1, hash) : row).join(":")).join("\n");
  }
}
