/**
 * All text passes through here on its way to the engine, since any of it may come from a host. The engine takes
 * `<{%…%}>` in a message for a colour, and panics on one that it does not know.
 */
export const forEngine = (text: string): string => text.replaceAll("<{%", "<{\\x25");
