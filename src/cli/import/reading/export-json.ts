import { basename } from 'node:path';
import { readTextFile } from '../../../platform/config/text-file.js';
import { isObject, type Json } from '../../../platform/json.js';
import { codeOf, messageOf } from '../../../platform/quote.js';
import { StartupError } from '../../../platform/startup-error.js';
import { mentionsEntity } from './envelopes.js';

/**
 * A file's JSON, or undefined for a file that never was an export, such as a script beside one. A damaged export is a
 * fault, since the result would lack whatever was in it.
 */
export function readExportJson(file: string): Json | undefined {
  const isNamedJson = /\.json\b/i.test(basename(file));
  let text: string;
  try {
    text = readTextFile(file);
  } catch (error) {
    if (error instanceof StartupError) {
      if (!isNamedJson && error.message.includes('not UTF-8')) return undefined;
      throw error;
    }
    if (!isNamedJson) return undefined;
    throw new StartupError(
      `${file}: too large to read (${codeOf(error) ?? 'no memory'}); export it in parts`,
    );
  }

  let content: Json;
  try {
    content = JSON.parse(text) as Json;
  } catch (error) {
    if (!isNamedJson && !(/^\s*[{[]/.test(text) && mentionsEntity(text))) return undefined;
    throw new StartupError(file + explain(messageOf(error), text));
  }
  if (isObject(content) && typeof content.code === 'number' && 'reason' in content)
    throw new StartupError(
      `${file}: not an export, but Ping's answer to a call that failed with ${content.code}`,
    );
  return content;
}

/** The parser's own message quotes the text, which may hold secrets. */
function explain(message: string, text: string): string {
  if (text.trim() === '') return ': the file is empty';
  if (!/^\s*[{[]/.test(text)) return ': not an export, since it is not JSON';
  const position = Number(/ JSON at position (\d+)[^"]*$/.exec(message)?.[1]);
  if (message.startsWith('Unexpected end') || position >= text.trimEnd().length)
    return ': cut short, since the JSON ends before it is complete; export it again';
  const line = Number.isNaN(position) ? '' : `, line ${text.slice(0, position).split('\n').length}`;
  return `${line}: not valid JSON`;
}
