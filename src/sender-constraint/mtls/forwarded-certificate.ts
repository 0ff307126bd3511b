import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { Certificate, readCertificates } from '../../keys/x509/certificate.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { OAuthSettings } from '../../oauth/oauth-settings.js';
import { own } from '../../platform/json.js';
import { Unreadable } from '../../platform/unreadable.js';
import { certificatesInXfcc, looksLikeXfcc } from './xfcc.js';

/** What a gateway says that the client connected with. The gateway has seen the client prove that it has the key. */
export interface Forwarded {
  /** One for each time that the header was sent. */
  values: string[];
  format: OAuthSettings['CLIENT_CERT_FORMAT'];
  /** RFC 9440 has the intermediate certificates in a header of their own. */
  intermediates?: string[];
}

export type Chain = [leaf: Certificate, ...others: Certificate[]];

/** Apache writes `(null)` for a client that has no certificate, and other gateways write nothing. */
const isNone = (value: string) => ['', '(null)'].includes(value.trim());

/** For a field of a body, which may be in any gateway's form, or PEM with the lines that OpenSSL prints before it. */
export function forwardedAs(sent = ''): Forwarded | undefined {
  if (isNone(sent)) return undefined;
  const text = sent
    .split('\n')
    .filter((line, index, all) => index === all.length - 1 || !/^(subject|issuer) ?=/.test(line))
    .join('\n');
  return { values: [text], format: looksLikeXfcc(text) ? 'xfcc' : 'certificate' };
}

export function forwardedIn(request: IncomingMessage, settings: OAuthSettings): Forwarded | undefined {
  const name = settings.CLIENT_CERT_HEADER?.toLowerCase();
  const values = name === undefined ? undefined : own(request.headersDistinct, name);
  if (!values || values.every(isNone)) return undefined;
  const intermediates = name === 'client-cert' ? request.headersDistinct['client-cert-chain'] : undefined;
  return { values, format: settings.CLIENT_CERT_FORMAT, intermediates };
}

export function readChain({ values, format, intermediates = [] }: Forwarded): Chain {
  const [value = '', ...repeats] = values;
  if (repeats.length > 0)
    throw new Unreadable("is sent more than once, so the gateway has not stripped the client's own header");
  if ([value, ...intermediates].join().length > OAUTH_LIMITS.certificateChainBytes)
    throw new Unreadable(`is over the limit of ${OAUTH_LIMITS.certificateChainBytes} bytes`);
  const text = [format === 'xfcc' ? certificatesInXfcc(value) : value, ...intermediates].join();
  // Not decoded as a form, which would turn the + of base64 into a space.
  return readCertificates(unescape(text), OAUTH_LIMITS.certificatesInChain) as Chain;
}
