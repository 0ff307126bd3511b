import type { FastifyInstance } from 'fastify';
import { type Json, parseJson } from '../json.js';
import { Unreadable } from '../unreadable.js';
import { Problem } from './problem.js';

/** A body that is neither JSON nor a form. */
export class PlainText {
  constructor(readonly text: string) {}
}

/** A body arrives as parsed JSON, as URLSearchParams for a form, or else as PlainText. */
export function addBodyParsers(server: FastifyInstance): void {
  const add = (type: string, parse: (text: string) => unknown) =>
    server.addContentTypeParser(type, { parseAs: 'buffer' }, (request, bytes: Buffer, done) => {
      request.bodyBytes = bytes.length;
      done(null, parse(decode(bytes)));
    });
  server.removeAllContentTypeParsers();
  add('application/json', (text) => (text === '' ? undefined : jsonBody(text)));
  add('application/x-www-form-urlencoded', (text) => new URLSearchParams(text));
  add('*', (text) => new PlainText(text));
}

export function isEmptyBody(body: unknown): boolean {
  if (body instanceof URLSearchParams) return body.size === 0;
  return body instanceof PlainText ? body.text === '' : Object.keys(body ?? {}).length === 0;
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

function decode(bytes: Buffer): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new Problem(400, 'malformed_body', 'The body is not UTF-8 text');
  }
}

function jsonBody(text: string): Json {
  // Libraries that label every body as JSON do so for a pushed JWT too.
  if (/^eyJ[\w.-]+\s*$/.test(text)) return text;
  try {
    return parseJson(text);
  } catch (error) {
    throw error instanceof Unreadable
      ? new Problem(400, 'malformed_body', `The body ${error.message}`)
      : error;
  }
}
