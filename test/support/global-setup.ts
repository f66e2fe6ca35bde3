import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { ensureEngine } from "../../tools/engine/ensure";
import { openSshObstacle } from "../../tools/hosts/openssh";
import { REFERENCE } from "./paths";

function engineObstacle() {
  try {
    process.env.PATH = [ensureEngine(), process.env.PATH].join(delimiter);
  } catch (error) {
    return error.message;
  }
}

export default function setup(project) {
  // The tests get a home of their own, but installing packages still needs the user's registry settings.
  process.env.npm_config_userconfig ??= join(homedir(), ".npmrc");
  process.env.npm_config_cache ??= join(homedir(), ".npm");

  const obstacles = {
    engine: engineObstacle(),
    openssh: openSshObstacle(),
    reference: existsSync(REFERENCE) ? undefined : "../shared/reference is not beside the checkout",
  };
  for (const [need, obstacle] of Object.entries(obstacles)) {
    if (obstacle) console.warn(`Notice: skipping the tests that need "${need}": ${obstacle}`);
  }
  project.provide("obstacles", obstacles);
}
