import { type KeyObject, X509Certificate } from 'node:crypto';
import { AsnParser } from '@peculiar/asn1-schema';
import { Certificate as AsnCertificate } from '@peculiar/asn1-x509';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { sha256 } from '../../platform/secrets.js';
import { Unreadable } from '../../platform/unreadable.js';
import { type DistinguishedName, formatName, nameFrom } from './distinguished-name.js';

const STRONG_CURVES = /^(?:prime256v1|secp(?:256k|384r|521r)1|brainpoolP(?:256|384|512)r1)$/;

/** It completes a sentence about a certificate. */
export const WEAK_KEY = 'has a weak key: it needs RSA of 2048 bits, or a common curve of 256';

/** Node reads a certificate and checks signatures. The names and extensions that it gives only as text are read apart. */
export class Certificate {
  readonly x509: X509Certificate;
  /** RFC 8705 §3.1. */
  readonly thumbprint: string;
  private parsed?: AsnCertificate;
  private readonly extensions = new Map<string, unknown>();

  constructor(der: Buffer) {
    this.x509 = reading(() => new X509Certificate(der));
    if (!this.x509.raw.equals(der))
      throw new Unreadable('has something other than one certificate in a part');
    this.thumbprint = sha256(der);
  }

  get content(): AsnCertificate['tbsCertificate'] {
    return (this.parsed ??= reading(() => AsnParser.parse(this.x509.raw, AsnCertificate))).tbsCertificate;
  }

  get publicKey(): KeyObject {
    return reading(() => this.x509.publicKey);
  }

  get subject(): DistinguishedName {
    return nameFrom(this.content.subject);
  }

  extension<T>(oid: string, type: new () => T): T | undefined {
    const found = this.content.extensions?.find(({ extnID }) => extnID === oid);
    if (found && !this.extensions.has(oid))
      this.extensions.set(
        oid,
        reading(() => AsnParser.parse(found.extnValue, type)),
      );
    return this.extensions.get(oid) as T | undefined;
  }

  /** FAPI 2.0 §5.4.1. */
  get hasStrongKey(): boolean {
    const {
      asymmetricKeyType: type = '',
      asymmetricKeyDetails: { modulusLength = 0, namedCurve = '' } = {},
    } = this.publicKey;
    return type.startsWith('rsa')
      ? modulusLength >= 2048
      : ['ed25519', 'ed448'].includes(type) || STRONG_CURVES.test(namedCurve);
  }

  isValidAt(time: Date): boolean {
    return new Date(this.x509.validFrom) <= time && time <= new Date(this.x509.validTo);
  }

  isIssuedBy(issuer: Certificate): boolean {
    return this.x509.checkIssued(issuer.x509) && this.x509.verify(issuer.publicKey);
  }

  /** It is bounded and escaped, so it can go into a log as it is. */
  toString(): string {
    return formatName(this.subject).slice(0, OAUTH_LIMITS.subjectNameCharacters).toWellFormed();
  }
}

function reading<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw new Unreadable('has a part that is not an X.509 certificate');
  }
}

/** PEM's own lines, Traefik's commas and RFC 9440's colons. Form encoding has written the spaces in the first as `+`. */
const BETWEEN_CERTIFICATES = /-----(?:BEGIN|END)[ +]CERTIFICATE-----|[,:]/;

/** Reads certificates in base64, with or without PEM's lines. */
export function readCertificates(text: string, most = Infinity): Certificate[] {
  const parts = text.split(BETWEEN_CERTIFICATES).flatMap((part) => part.replace(/\s+/g, '') || []);
  const distinct = [...new Set(parts)];
  if (distinct.length > most) throw new Unreadable(`has more than the limit of ${most} certificates`);
  if (distinct.length === 0 || !distinct.every((part) => /^[A-Za-z\d+/]+={0,2}$/.test(part)))
    throw new Unreadable('is not certificates in PEM or base64');
  return distinct.map((part) => new Certificate(Buffer.from(part, 'base64')));
}
