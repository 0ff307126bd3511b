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
  const { text, fault } = readAnyFile(path, label);
  // A legacy code page cannot be told from its bytes, and a guess would change a name or a secret.
  if (fault) throw new StartupError(fault);
  return text;
}

/** For a file that may not be text. If there is a fault, the text is good only for telling what the file was. */
export function readAnyFile(path: string, label = path): { text: string; fault?: string } {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const code = codeOf(error) ?? 'unknown cause';
    throw new StartupError(`${label}: ${READ_FAULTS[code] ?? `cannot be read (${code})`}`);
  }
  const text = decode(bytes, detectEncoding(bytes));
  const sound = beforeDamage(bytes, text);
  if (sound === undefined) return { text };
  const line = sound.split('\n').length;
  return { text, fault: `${label}, line ${line}: not UTF-8 or UTF-16 text; save the file as UTF-8` };
}

const decode = (bytes: Buffer, encoding: string) =>
  new TextDecoder(encoding)
    .decode(bytes)
    .replace(/\r*\n|\r/g, '\n')
    .replace(/^\uFEFF+/gm, '');

/**
 * The text before the first thing that is no character, if there is one. The decoder puts U+FFFD there, but a sound file
 * may have that character too. Only a sound one is the same once it is encoded again.
 */
function beforeDamage(bytes: Buffer, text: string): string | undefined {
  if (!/[\0\uFFFD]/.test(text)) return undefined;
  const encoding = detectEncoding(bytes);
  const whole = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes).replaceAll('\0', '\uFFFD');
  const again = Buffer.from(whole, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  if (encoding === 'utf-16be') again.swap16();
  if (again.equals(bytes)) return undefined;
  const at = again.findIndex((byte, index) => byte !== bytes[index]);
  return decode(bytes.subarray(0, at), encoding);
}

/** Without a mark, UTF-16 shows in the zero byte of its first character, which here is always ASCII. */
function detectEncoding([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
