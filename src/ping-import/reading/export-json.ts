import { readAnyFile } from '../../platform/config/text-file.js';
import { isObject, type Json } from '../../platform/json.js';
import { codeOf, messageOf } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';
import { mentionsEntity } from './envelopes.js';

/** macOS puts a `._` file of its own beside each file that it packs or copies. */
const NAMED_JSON = /(?:^|[\\/])(?!\._)[^\\/]*\.json$/i;
const STARTS_AS_JSON = /^\s*[{[]/;

/**
 * A file's JSON. A file that never was an export, such as a script beside one, is passed over. What may have been an
 * export is a fault, since the result would lack whatever was in it.
 */
export function readExportJson(file: string, passedOver: string[]): Json | undefined {
  const isNamedJson = NAMED_JSON.test(file);
  const { text, fault } = readWhole(file, isNamedJson);
  // A cut through a character leaves U+FFFD in its place, which would hide that the JSON ends there.
  const { content, cause, isStump } = parse(fault ? text.replace(/\uFFFD{1,2}$/, '') : text);
  if (content === undefined || fault) {
    const line = isStump ? file + cause : (fault ?? file + cause);
    if (STARTS_AS_JSON.test(text) && mentionsEntity(text)) throw new StartupError(line);
    // A download that failed may have left nothing that shows what it was to be.
    if (isNamedJson && isStump) throw new StartupError(line);
    passedOver.push(isNamedJson ? line : `${file}: not JSON`);
    return undefined;
  }
  if (isObject(content) && typeof content.code === 'number' && 'reason' in content)
    throw new StartupError(
      `${file}: not an export, but Ping's answer to a call that failed with ${content.code}`,
    );
  return content;
}

function readWhole(file: string, isNamedJson: boolean): { text: string; fault?: string } {
  try {
    return readAnyFile(file);
  } catch (error) {
    if (error instanceof StartupError) throw error;
    if (!isNamedJson) return { text: '' };
    throw new StartupError(
      `${file}: too large to read (${codeOf(error) ?? 'no memory'}); export it in parts`,
    );
  }
}

/** A stump is less than a whole JSON text. The parser's own message is not passed on, since it quotes the text. */
function parse(text: string): { content?: Json; cause: string; isStump?: boolean } {
  try {
    return { content: JSON.parse(text) as Json, cause: '' };
  } catch (error) {
    if (text.trim() === '') return { cause: ': the file is empty', isStump: true };
    if (!STARTS_AS_JSON.test(text)) return { cause: ': not an export, since it is not JSON', isStump: true };
    const message = messageOf(error);
    const position = Number(/ JSON at position (\d+)[^"]*$/.exec(message)?.[1]);
    if (message.startsWith('Unexpected end') || position >= text.trimEnd().length)
      return {
        cause: ': cut short, since the JSON ends before it is complete; export it again',
        isStump: true,
      };
    const line = Number.isNaN(position) ? '' : `, line ${text.slice(0, position).split('\n').length}`;
    return { cause: `${line}: not valid JSON` };
  }
}
