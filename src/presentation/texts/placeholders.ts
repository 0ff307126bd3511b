const PLACEHOLDER = /\{([^{}]+)\}/g;

export const placeholdersOf = (text: string): string[] =>
  [...text.matchAll(PLACEHOLDER)].map(([, name = '']) => name);

/** Fills in one pass, so braces in a value stay text. */
export const fill = (text: string, valueOf: (name: string) => string | undefined): string =>
  text.replace(PLACEHOLDER, (whole, name: string) => valueOf(name) ?? whole);
