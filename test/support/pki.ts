import { constants, createHash, randomBytes, randomUUID, sign, X509Certificate } from 'node:crypto';
import { der, oid, sequence } from './der.js';
import { keyPair } from './keys.js';

const TYPES = {
  C: '2.5.4.6',
  O: '2.5.4.10',
  OU: '2.5.4.11',
  CN: '2.5.4.3',
  UID: '0.9.2342.19200300.100.1.1',
};
const SHA256 = sequence(oid('2.16.840.1.101.3.4.2.1'));
const PSS = oid('1.2.840.113549.1.1.10');
const SIGNATURES = {
  ec: { sha256: [oid('1.2.840.10045.4.3.2')], sha1: [oid('1.2.840.10045.4.1')] },
  rsa: { sha256: [oid('1.2.840.113549.1.1.11'), der(0x05)] },
  // RFC 4055 §3.1: the hash and the mask. Left out, both are SHA-1. The salt has its default length.
  pss: {
    sha256: [PSS, sequence(der(0xa0, SHA256), der(0xa1, sequence(oid('1.2.840.113549.1.1.8'), SHA256)))],
    sha1: [PSS, sequence()],
  },
};
const PSS_PADDING = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 20 };

/** A name in a certificate's order: a list of parts, each an object of type and text. */
const nameOf = (parts) =>
  sequence(
    ...parts.map((part) => {
      const attributes = Object.entries(part).map(([type, text]) =>
        sequence(oid(TYPES[type] ?? type), der(type === 'C' ? 0x13 : 0x0c, Buffer.from(text))),
      );
      return der(0x31, ...attributes.sort(Buffer.compare));
    }),
  );

export const general = {
  email: (text) => der(0x81, Buffer.from(text)),
  dns: (text) => der(0x82, Buffer.from(text)),
  directory: (parts) => der(0xa4, nameOf(parts)),
  uri: (text) => der(0x86, Buffer.from(text)),
  ip: (...bytes) => der(0x87, Buffer.from(bytes)),
};

const TRUE = der(0x01, Buffer.of(0xff));
const extension = (id, value, critical = true) =>
  sequence(oid(id), ...(critical ? [TRUE] : []), der(0x04, value));
const subtrees = (tag, names) => (names.length > 0 ? [der(tag, ...names.map((name) => sequence(name)))] : []);

export const extensions = {
  authority: (pathLength = undefined) =>
    extension(
      '2.5.29.19',
      sequence(TRUE, ...(pathLength === undefined ? [] : [der(0x02, Buffer.of(pathLength))])),
    ),
  keyUsage: (bits) => extension('2.5.29.15', der(0x03, Buffer.of(0, bits))),
  purposes: (...ids) => extension('2.5.29.37', sequence(...ids.map(oid)), false),
  names: (...names) => extension('2.5.29.17', sequence(...names), false),
  nameConstraints: (permitted, excluded = []) =>
    extension('2.5.29.30', sequence(...subtrees(0xa0, permitted), ...subtrees(0xa1, excluded))),
  explicitPolicy: () => extension('2.5.29.36', sequence(der(0x80, Buffer.of(0)))),
  other: (id, critical) => extension(id, der(0x05), critical),
};

/** A certificate and its key. Without an issuer it signs itself. */
export function certify({
  subject = [{ CN: randomUUID() }],
  key = keyPair('P-256'),
  issuer = { subject, key },
  valid = ['200101000000Z', '491231000000Z'],
  hash = 'sha256',
  scheme = issuer.key.privateKey.asymmetricKeyType,
  with: added = [],
} = {}) {
  const algorithm = sequence(...SIGNATURES[scheme][hash]);
  const content = sequence(
    der(0xa0, der(0x02, Buffer.of(2))),
    der(0x02, Buffer.of(1), randomBytes(8)),
    algorithm,
    nameOf(issuer.subject),
    sequence(...valid.map((time) => der(0x17, Buffer.from(time)))),
    nameOf(subject),
    key.publicKey.export({ type: 'spki', format: 'der' }),
    ...(added.length > 0 ? [der(0xa3, sequence(...added))] : []),
  );
  const raw = sequence(
    content,
    algorithm,
    der(
      0x03,
      Buffer.of(0),
      sign(hash, content, { key: issuer.key.privateKey, ...(scheme === 'pss' && PSS_PADDING) }),
    ),
  );
  return {
    subject,
    key,
    pem: new X509Certificate(raw).toString(),
    base64: raw.toString('base64'),
    privatePem: key.privateKey.export({ type: 'pkcs8', format: 'pem' }),
    thumbprint: createHash('sha256').update(raw).digest('base64url'),
  };
}

export const authority = (options = {}, pathLength = undefined) =>
  certify({ ...options, with: [extensions.authority(pathLength), ...(options.with ?? [])] });

export const chainOf = (...certificates) => certificates.map(({ pem }) => pem).join('');

export const LONG_EXPIRED = ['140101000000Z', '150101000000Z'];
