import { IsArray } from 'class-validator';
import { Certificate, readCertificates, WEAK_KEY } from '../../keys/x509/certificate.js';
import { parseName } from '../../keys/x509/name-parser.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { Unreadable } from '../../platform/unreadable.js';
import { readableText } from '../../platform/validation/checks.js';
import { Passes } from '../../platform/validation/decorators.js';

/** A bundle from a certificate authority often has a line about each certificate before it. */
export const parseAuthorities = (pem: string): Certificate[] =>
  readCertificates(pem.match(/-----BEGIN [^-]+-----[^-]*-----END [^-]+-----/g)?.join('') ?? pem);

function checkAuthorities(pem: string): void {
  for (const each of parseAuthorities(pem)) {
    const fault = each.x509.ca ? !each.hasStrongKey && WEAK_KEY : "is not an authority's";
    if (fault) throw new Unreadable(`has a certificate that ${fault}: ${each.toString()}`);
  }
}

export class MtlsDocument {
  /** The authorities of `tls_client_auth`, as PEM. An item may hold several. */
  @IsArray() @Passes('areAuthorities', readableText(checkAuthorities), { each: true }) trusted_cas: string[] =
    [];
}

export const IsDistinguishedName = (): PropertyDecorator =>
  Passes('isDistinguishedName', readableText(checkName));

function checkName(name: string): void {
  const most = OAUTH_LIMITS.subjectNameCharacters;
  if (name.length > most) throw new Unreadable(`is over the limit of ${most} characters`);
  parseName(name);
}
