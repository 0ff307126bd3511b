import { readFileSync } from 'node:fs';
import { codeOf } from '../quote.js';
import { StartupError } from '../startup-error.js';

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'is a folder, not a file',
  EACCES: 'permission denied',
};

/**
 * Reads a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. Faults call the
 * file by its label.
 */
export function readTextFile(path: string, label = path): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const code = codeOf(error) ?? 'unknown cause';
    throw new StartupError(`${label}: ${READ_FAULTS[code] ?? `cannot be read (${code})`}`);
  }
  const text = new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/\r*\n|\r/g, '\n')
    .replace(/^\uFEFF+/gm, '');

  // A legacy code page cannot be told from its bytes, and a guess would change a name or a secret.
  const damaged = text.split('\n').findIndex((line) => line.includes('\uFFFD') || line.includes('\0'));
  if (damaged >= 0) {
    throw new StartupError(`${label}, line ${damaged + 1}: not UTF-8 or UTF-16 text; save the file as UTF-8`);
  }
  return text;
}

/** Without a mark, UTF-16 shows in the zero byte of its first character, which here is always ASCII. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
