import { Fault } from '../../platform/validation/fault.js';
import { type Draft, listTexts } from '../draft.js';

/** What a validator lets pass in some setting, but must not be in the file. */
const UNWRITABLE: [RegExp, string][] = [
  [/:\/\/[^\s/?#]*@/, 'has a URL with credentials in it'],
  [/PRIVATE KEY-----/, 'has a private key in it'],
  // The reader of config files marks its references with U+E000, and Postgres cannot store the others.
  [/[\0\uE000\p{Cs}]/u, 'has a character that a config file cannot hold'],
];

export const findUnwritable = (draft: Draft): Fault[] =>
  listTexts(draft).flatMap(([text, path]) =>
    UNWRITABLE.filter(([pattern]) => pattern.test(text)).map(([, message]) => new Fault(path, message)),
  );
