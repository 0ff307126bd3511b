import { isObject, type JsonObject, parseJson } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { Unreadable } from '../../platform/unreadable.js';
import { JoseFault } from './jose-fault.js';

/** The header members that are honoured. Keys named there (`jku`, `jwk`, `x5u`, `x5c`) never are. */
export interface Header {
  alg: string;
  kid?: string;
  enc?: string;
  typ?: string;
}

/** A compact JWS, taken apart but not yet verified. */
export interface SignedJwt {
  compact: string;
  header: Header;
  /** The signed content, as sent. */
  payload: Buffer;
  claims: JsonObject;
}

export const isEncrypted = (token: string): boolean => token.split('.', 6).length === 5;

export function readSignedJwt(compact: string): SignedJwt {
  const [, payloadPart] = /^[\w-]+\.([\w-]+)\.[\w-]*$/.exec(compact) ?? [];
  if (payloadPart === undefined) throw new JoseFault('malformed', 'not a signed JWT in compact form');
  const payload = Buffer.from(payloadPart, 'base64url');
  return { compact, header: readHeader(compact), payload, claims: readObject(payload, 'the payload') };
}

export const readClaims = (json: string): JsonObject => readObject(Buffer.from(json), 'the payload');

export function readHeader(compact: string): Header {
  const header = readObject(Buffer.from(compact.slice(0, compact.indexOf('.')), 'base64url'), 'the header');
  const [alg, kid, enc, typ] = ['alg', 'kid', 'enc', 'typ'].map((name) => {
    const value = header[name] ?? undefined;
    if (value === undefined || typeof value === 'string') return value;
    throw new JoseFault('malformed', `the header's ${name} is ${quote(value)}; expected a string`);
  });
  if (alg === undefined) throw new JoseFault('malformed', 'the header has no alg');
  // RFC 7515 §4.1.11: no extension is understood here, so none may be critical.
  if ('crit' in header) throw new JoseFault('malformed', `the header has crit ${quote(header.crit)}`);
  return { alg, kid: kid === '' ? undefined : kid, enc, typ };
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

function readObject(bytes: Buffer, what: string): JsonObject {
  let value;
  try {
    value = parseJson(utf8.decode(bytes));
  } catch (error) {
    throw new JoseFault(
      'malformed',
      `${what} ${error instanceof Unreadable ? error.message : 'is not UTF-8'}`,
    );
  }
  if (!isObject(value)) throw new JoseFault('malformed', `${what} is not a JSON object`);
  return value;
}
