import { expect, it } from 'vitest';
import { isPublicAddress } from './addresses.js';

it.each([
  ...[
    '0.0.0.0',
    '10.1.2.3',
    '100.64.0.1',
    '127.0.0.1',
    '127.255.0.9',
    '169.254.169.254',
    '172.16.0.1',
    '172.31.255.255',
  ],
  ...['192.0.0.8', '192.0.2.1', '192.168.1.1', '198.18.0.1', '224.0.0.1', '240.0.0.1', '255.255.255.255'],
  ...[
    '::',
    '::1',
    '::127.0.0.1',
    '::ffff:127.0.0.1',
    '::ffff:a9fe:a9fe',
    '64:ff9b::a00:1',
    '64:ff9b:1::1',
    '2002:7f00:1::',
  ],
  ...['2001::1', '2001:db8::1', 'fc00::1', 'fd00:ec2::254', 'fe80::1', 'fec0::1', 'ff02::1', '', 'localhost'],
])('%j is not public', (address) => expect(isPublicAddress(address)).toBe(false));

it.each(['1.2.3.4', '100.128.0.1', '172.15.255.255', '172.32.0.1', '::ffff:1.2.3.4', '2a00:1:2::3'])(
  '%j is public',
  (address) => expect(isPublicAddress(address)).toBe(true),
);
