/** One word for sh, whatever it holds. */
export const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** ssh reads `%` as the start of a token. */
export const withoutTokens = (text: string): string => text.replaceAll("%", "%%");

/** A path as the value of an option, which ssh would otherwise split at blanks. */
export const optionPath = (path: string): string => `"${withoutTokens(path.replace(/["\\]/g, "\\$&"))}"`;
