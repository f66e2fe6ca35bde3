import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../../tools/run";

export const PAGES = ["README.md", ...readdirSync(join(CHECKOUT, "docs")).map((name) => `docs/${name}`)];

export const pageText = (page) => readFileSync(join(CHECKOUT, page), "utf8");

/** The fenced blocks of the manual: all of them, or those with this text after the fence. */
export function snippets(kind?) {
  const all = PAGES.flatMap((page) =>
    [...pageText(page).matchAll(/^```(.+)\n([\s\S]*?)^```$/gm)].map(([, tag, code]) => ({ page, tag, code })),
  );
  return all.filter(({ tag }) => kind === undefined || tag === kind);
}
