import { observe } from "../../provider/import/observe";
import { patchInventory } from "../../provider/import/patch";
import { reconcile } from "../../provider/import/reconcile";
import { renderYaml } from "../../provider/import/render-yaml";
import { parseInventory } from "../../provider/inventory/load";
import { PlannedFile } from "./planning";

export const ALL = { ptys: false, declaredOnly: false };
export const DECLARED = { ptys: false, declaredOnly: true };

export const load = (text) => parseInventory(text, "inv.yaml");

/** `files` maps each host to a `PlannedFile`, or to the text of one. */
const sightings = (files, dialect) =>
  Object.entries(files).map(([name, file]) => ({
    name,
    settings: {},
    observed: observe((typeof file === "string" ? new PlannedFile(file, dialect) : file).situation),
  }));

export const fresh = (files, scope = ALL, dialect = "freebsd") =>
  renderYaml(reconcile({ hosts: {} }, sightings(files, dialect), scope));

export function update(text, files, scope = DECLARED, dialect = "freebsd") {
  const existing = load(text);
  return patchInventory(existing, reconcile(existing.inventory, sightings(files, dialect), scope), "inv.yaml");
}
