// Enough of DER to write certificates, which Node can only read. It shares nothing with the code that reads them.

export function der(tag, ...parts) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

export const sequence = (...parts) => der(0x30, ...parts);

export function oid(dotted) {
  const [first, second, ...rest] = dotted.split('.').map(Number);
  const base128 = (arc, more = 0) => [...(arc > 127 ? base128(arc >> 7, 0x80) : []), (arc & 0x7f) | more];
  return der(0x06, Buffer.from([first * 40 + second, ...rest].flatMap((arc) => base128(arc))));
}
