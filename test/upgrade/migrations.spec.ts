import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

// A database that has run a migration never runs it again, so an edit would reach new databases alone.
const RELEASED = {
  '1797724800000-realms-and-keys.ts': '455902a9661b961024d9069379460fa144a236542360e6ccfbe655c82d45fdb8',
  '1797728400000-consent.ts': 'aae035dc93dd0de84304a30732b16aac73f63a3c6f7459452d03004ba48a3df8',
  '1797732000000-receipt-keys.ts': '02e3ba3f430eed8759a58c2cdfd3923f1ba7845c443ada092e4b7610d113d957',
  '1797735600000-used-assertions.ts': '7c70997d8d5eda957d22643d9198f473f056b30893d676f5d7bf228a8630cc4d',
  '1797739200000-authorizations.ts': 'd4c51f4068d1fe8804c92158e1d1f394052d75477c9895f335242cf7688250d9',
  '1797760800000-incarnations-and-revocations.ts':
    '064c16d7ab7304ace8075035cecef1235e6adb8044afdf0949eeeeafb9da6047',
  '1797847200000-used-proofs.ts': 'a6eb383c35bc5564e17a38d9a07bb2349974d099619cbd3a6df18ce12e4602b6',
  '1797858000000-connections.ts': '30531c2d753b4e19f5456822c98ef877214ce4c84022cd2e53aa5e784718c785',
  '1797861600000-webhooks.ts': 'cb6cc44d1200ba2b0560fc90088f31f7d2ffbbb1a9f68d0b1650851634a97174',
  '1798106400000-response-connections.ts': 'a2aef5ebf029baeb92894c496be1179103df300364abed33cafde831961457f3',
};

it.each(Object.entries(RELEASED))('has not edited the released migration %s', (file, hash) => {
  // Git may check the file out with Windows line endings.
  const text = readFileSync(`migrations/${file}`, 'utf8').replaceAll('\r\n', '\n');
  expect(createHash('sha256').update(text).digest('hex'), 'Put the change in a new migration').toBe(hash);
});
