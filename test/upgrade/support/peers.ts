/**
 * The realm `bank` names two servers, which were on loopback ports of the recorder. A recording has these origins in
 * their place, and a test puts in those of its own servers.
 */
export const PEERS = { lookup: 'http://lookup.invalid', receiver: 'http://receiver.invalid' };

export function replacePeers(text, from, to) {
  for (const name of Object.keys(PEERS)) text = text.replaceAll(`"${from[name]}"`, `"${to[name]}"`);
  return text;
}
