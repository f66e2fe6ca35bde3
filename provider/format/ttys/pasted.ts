/** What goes wrong when a name or a command is copied from a shell or a manual as it stands there. */
import type { Traits } from "../dialects";

export function quotesProblem(command: string, traits?: Traits): string | undefined {
  // Where init groups words in single quotes, they may be around the program alone.
  const isGrouped =
    traits?.groupsArguments !== false && /^'[^']*'/.test(command) && !/^'(\S*getty |\S+ -)[^']*'$/.test(command);
  if (!/^["']/.test(command) || isGrouped) return undefined;
  return "the command starts with a quote of its own, which init takes for part of the program's name. A file has one pair of \" around it, and a declaration needs none.";
}

export function devicePathProblem(name: string): string | undefined {
  const [, bare] = /^\/?dev\/(.+)/.exec(name) ?? [];
  return bare && `init and getty put /dev/ before a line's name, so they would open /dev/${name}. Name it \`${bare}\`.`;
}
