import { type Dialect, TRAITS, type Traits } from "../dialects";

/** The words after the program, where that is the system's getty. Other programs, such as mgetty, have no classes. */
function gettyArguments(command: string | undefined, traits: Traits): string[] | undefined {
  const words = [...(command ?? "").matchAll(traits.groupsArguments ? /'([^']*)'|[^ \t]+/g : /[^ \t]+/g)];
  const [program = "", ...rest] = words.map(([word, quoted]) => quoted ?? word);
  return /(^|\/)(uu)?getty$/.test(program) ? rest : undefined;
}

/** The gettytab class that a command names, if it runs getty. */
export function gettyClassOf(command: string | undefined, dialect: Dialect): string | undefined {
  return gettyArguments(command, TRAITS[dialect])?.[0];
}

/** getty takes a class and then a device, and init adds the line's name last. So the command must give one word. */
export function gettyArgumentProblem(name: string, command: string | undefined, traits: Traits): string | undefined {
  const words = gettyArguments(command, traits);
  // 4.3BSD's init opens the terminal itself.
  if (!words || traits === TRAITS["43bsd"]) return undefined;
  const [given, device = name] = words;
  if (given === undefined)
    return `getty has no class, so it takes \`${name}\` for one, has no terminal and dies at once. Add a class, such as \`std.9600\` or \`Pc\`.`;
  if (device === name) return undefined;
  return `getty takes \`${device}\`, the word after its class, for the device, and never opens ${name}. Remove that word.`;
}
