import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { choose } from "../../provider/cli/arguments";
import { colourDiff, unifiedDiff } from "../../provider/cli/unified-diff";
import { DIALECTS } from "../../provider/format";
import { messageOf, within } from "../../provider/format/errors";
import { MAX_FILE_BYTES, printable } from "../../provider/format/text";
import { renderYaml } from "../../provider/import/render-yaml";
import { readLocalFile } from "../../provider/inventory/local-file";
import { Project } from "../engine/project";
import { SandboxHost } from "../hosts/sandbox";
import { put } from "../hosts/tree";
import { type Scene, sampleScenes, sceneFor } from "./scenario";

const QUIET = ["--suppress-progress", "--suppress-outputs"];

const heading = (text: string): void => console.log(`\n=== ${text}\n`);

function chooseScenes(): Scene[] {
  const { values, positionals } = parseArgs({ options: { dialect: { type: "string" } }, allowPositionals: true });
  const [file] = positionals;
  if (positionals.length > 1) throw new Error("Usage: npm start [-- FILE [--dialect D]]");
  if (file === undefined) return sampleScenes();
  const dialect = values.dialect === undefined ? undefined : choose("--dialect", values.dialect, DIALECTS);
  // npm has moved to the checkout; the path is from where the user stood.
  const bytes = readLocalFile(resolve(process.env.INIT_CWD ?? ".", file), MAX_FILE_BYTES);
  return [within(file, () => sceneFor(bytes, dialect))];
}

async function main(): Promise<void> {
  const scenes = chooseScenes();
  const project = new Project().useRootProgram();
  const hosts = new Map<Scene, SandboxHost>();
  // Ctrl-C ends the engine too, and that failure leads to the clean-up below.
  process.on("SIGINT", () => {});
  const pulumi = async (...args: string[]): Promise<void> => {
    heading(`pulumi ${args.join(" ")}`);
    if ((await project.pulumi([...args, ...QUIET], {}, "inherit")).status !== 0)
      throw new Error(`pulumi ${args[0]} failed.`);
  };
  try {
    for (const scene of scenes) {
      const host = await SandboxHost.start(scene);
      hosts.set(scene, host);
      for (const name of Object.keys(scene.declared).filter((each) => /^\w+$/.test(each)))
        put(host.root, `dev/${name}`, "");
    }
    const inventory = (reach: (host: SandboxHost) => object): string =>
      renderYaml({
        hosts: Object.fromEntries(
          [...hosts].map(([scene, host]) => [scene.name, { ...reach(host), ttys: scene.declared }]),
        ),
      });

    await project
      .write(
        "inventory.yaml",
        inventory((host) => host.target),
      )
      .init({}, "demo");
    await pulumi("preview");
    heading("The inventory behind that preview, without the addresses of its stand-in hosts");
    console.log(inventory(() => ({})).trimEnd());
    await pulumi("up", "--yes", "--skip-preview");

    for (const [scene, host] of hosts) {
      heading(`${scene.name}: the file, and what the stand-in init did`);
      console.log(colourDiff(unifiedDiff("/etc/ttys", scene.ttys.toString("latin1"), host.read())).join("\n"));
      for (const event of await host.events()) console.log(`init: ${printable(event)}`);
    }
  } finally {
    await Promise.all([...hosts.values()].map((host) => host.stop()));
    project.remove();
  }
  console.log("\nThe stand-in hosts and their stack are gone again. Nothing of yours was touched.");
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
