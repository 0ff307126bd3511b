import { unescape } from 'node:querystring';

export interface Credentials {
  id: string;
  secret: string;
}

/**
 * The ways to read a Basic header, or none if it is not one. RFC 6749 §2.3.1 form-encodes both parts, but
 * many clients do not, so the raw reading follows the decoded one.
 */
export function readBasicCredentials(authorization = ''): Credentials[] {
  const encoded = /^Basic +([\w+/-]+={0,2})$/i.exec(authorization.trim())?.[1] ?? '';
  const [, id, secret] = /^([^:]+):(.*)$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? [];
  if (id === undefined || secret === undefined) return [];
  return [
    { id: formDecode(id), secret: formDecode(secret) },
    { id, secret },
  ];
}

const formDecode = (text: string) => unescape(text.replaceAll('+', ' '));
