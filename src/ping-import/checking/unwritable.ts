import { type Draft, rewrite } from '../draft.js';

/** What a validator lets pass in some setting, but must not be in the file. */
const UNWRITABLE: [RegExp, string][] = [
  [/:\/\/[^\s/?#]*@/, 'has a URL with credentials in it'],
  [/PRIVATE KEY-----/, 'has a private key in it'],
  // The reader of config files marks its references with U+E000, and Postgres cannot store the others.
  [/[\0\uE000\p{Cs}]/u, 'has a character that a config file cannot hold'],
];

/** Faults in the validators' form: a path, and what is wrong there. */
export function unwritableIn(draft: Draft): string[] {
  const faults: string[] = [];
  const check = (text: string, path: string) => {
    for (const [pattern, complaint] of UNWRITABLE)
      if (pattern.test(text)) faults.push(`${path} ${complaint}`);
  };
  rewrite(draft, (value, path) => {
    if (typeof value === 'string') check(value, path);
    else if (typeof value === 'object' && !Array.isArray(value)) check(Object.keys(value).join(' '), path);
    return value;
  });
  return faults;
}
