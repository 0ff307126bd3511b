import { isObject, type Json, parseJson } from '../../platform/json.js';
import { Unreadable } from '../../platform/unreadable.js';

// Envoy's x-forwarded-client-cert has one element for each proxy, as text or as JSON. All but the last may have come
// from the client, so only the last is read.

export const looksLikeXfcc = (text: string): boolean =>
  /^\s*(?:\[|(?:by|hash|cert|chain|subject|issuer|uri|dns)=)/i.test(text);

const PAIR = /\s*([a-z]+)=(?:"((?:[^"\\]|\\.)*)"\s*|([^",;]*))([,;]|$)/isy;

/** The last element's certificates, leaf first, as text. */
export function certificatesInXfcc(header: string): string {
  const element = header.trimStart().startsWith('[') ? lastInJson(header) : lastInText(header);
  const valuesOf = (key: string) =>
    element.flatMap(([name, value]) => (name.toLowerCase() === key ? value : []));
  const [leaves, chain] = [valuesOf('cert'), valuesOf('chain')];
  if (leaves.length > 1) throw new Unreadable('has Cert twice in one element');
  if (leaves.length + chain.length === 0)
    throw new Unreadable(
      "has neither Cert nor Chain; turn cert on in Envoy's set_current_client_cert_details",
    );
  return [...leaves, ...chain].join(',');
}

type Element = [name: string, value: string][];

/** The whole header must be well formed, or an open quote of the client's could swallow the proxy's element. */
function lastInText(header: string): Element {
  const pairs = new RegExp(PAIR);
  let element: Element = [];
  for (let separator = ';'; separator !== '';) {
    const [whole, name = '', quoted, bare = '', next = ''] = pairs.exec(header) ?? [];
    if (whole === undefined) throw notXfcc();
    if (separator === ',') element = [];
    element.push([name, quoted ?? bare]);
    separator = next;
  }
  return element;
}

function lastInJson(header: string): Element {
  let elements: Json;
  try {
    elements = parseJson(header);
  } catch {
    throw notXfcc();
  }
  const last = Array.isArray(elements) ? elements.at(-1) : undefined;
  if (!isObject(last)) throw notXfcc();
  return Object.entries(last).flatMap(([name, values]) =>
    [values].flat().flatMap((value): Element => (typeof value === 'string' ? [[name, value]] : [])),
  );
}

const notXfcc = () => new Unreadable("is not in the form of Envoy's x-forwarded-client-cert");
