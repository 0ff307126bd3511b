import { IsArray } from 'class-validator';
import { Certificate, certificatesIn, UnusableCertificate, WEAK_KEY } from '../../keys/x509/certificate.js';
import { MalformedName, parseName } from '../../keys/x509/name-parser.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { type Check, notText, wrong } from '../../platform/validation/checks.js';
import { Passes } from '../../platform/validation/decorators.js';

/** A bundle from a certificate authority often has a line about each certificate before it. */
export const parseAuthorities = (pem: string): Certificate[] =>
  certificatesIn(pem.match(/-----BEGIN [^-]+-----[^-]*-----END [^-]+-----/g)?.join('') ?? pem);

const authorities: Check = (pem) => {
  if (typeof pem !== 'string') return notText(pem);
  try {
    return parseAuthorities(pem).flatMap((each) => {
      const fault = each.x509.ca ? !each.hasStrongKey && WEAK_KEY : "is not an authority's";
      return fault ? wrong(`has a certificate that ${fault}: ${each.toString()}`) : [];
    });
  } catch (error) {
    if (error instanceof UnusableCertificate) return wrong(`${error.message}`);
    throw error;
  }
};

export class MtlsDocument {
  /** The authorities of `tls_client_auth`, as PEM. An item may hold several. */
  @IsArray() @Passes('areAuthorities', authorities, { each: true }) trusted_cas: string[] = [];
}

export const IsDistinguishedName = (): PropertyDecorator =>
  Passes('isDistinguishedName', (name) => {
    if (typeof name !== 'string') return notText(name);
    if (name.length > OAUTH_LIMITS.subjectNameCharacters)
      return wrong(`is over the limit of ${OAUTH_LIMITS.subjectNameCharacters} characters`);
    try {
      parseName(name);
      return [];
    } catch (error) {
      if (error instanceof MalformedName) return wrong(`${error.message}`);
      throw error;
    }
  });
