import { sign } from 'node:crypto';

function der(tag, ...parts) {
  const body = Buffer.concat(parts);
  const length = body.length < 128 ? [body.length] : [0x82, body.length >> 8, body.length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}
const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));

/** A self-signed X.509 certificate for an RSA key pair, long expired, as in Ping's own samples. Node can only read them. */
export function certificateOf({ publicKey, privateKey }) {
  const sha256WithRsa = sequence(oid('2a864886f70d01010b'), der(0x05));
  const name = sequence(der(0x31, sequence(oid('550403'), der(0x0c, Buffer.from('client')))));
  const validity = sequence(
    ...['140101000000Z', '150101000000Z'].map((time) => der(0x17, Buffer.from(time))),
  );
  const content = sequence(
    der(0x02, Buffer.of(1)),
    sha256WithRsa,
    name,
    validity,
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
  );
  const certificate = sequence(
    content,
    sha256WithRsa,
    der(0x03, Buffer.of(0), sign('sha256', content, privateKey)),
  );
  return `-----BEGIN CERTIFICATE-----\n${certificate.toString('base64').replace(/.{76}/g, '$&\n')}\n-----END CERTIFICATE-----\n`;
}
