import { describe, expect, it } from 'vitest';
import { PAYMENT } from '../support/bank.js';
import { FORMATS } from './support/formats.js';
import { upgrade } from './support/upgrade.js';

describe('the grants that are made of the connections of 0.2.0', () => {
  const format = FORMATS.find(({ name }) => name === 'format-2');

  async function grantsOf(subject, client_id = 'myClient') {
    const service = await upgrade(format);
    return service.sql(
      `SELECT source, scopes, authorization_details, choices, plain_key IS NOT NULL AS plain,
         (SELECT type FROM consent_events WHERE id::text = event_ids ->> -1) AS event,
         EXISTS (SELECT FROM saved_consents WHERE grant_id = grants.id) AS saved
       FROM grants WHERE realm_id = 'bank' AND subject = $1 AND client_id = $2 ORDER BY granted_at, plain DESC`,
      [subject, client_id],
    );
  }

  it('are one for all plain approvals, with its saved consent and its latest event', async () => {
    expect(await grantsOf('widened')).toMatchObject([
      {
        plain: true,
        source: 'person',
        scopes: ['read', 'write', 'openid', 'more'],
        event: 'grant',
        saved: true,
      },
    ]);
  });

  it('are one for each payment, equal ones too', async () => {
    expect(await grantsOf('payments')).toMatchObject(
      ['12.00', '7.50', '12.00'].map((amount) => ({
        plain: false,
        event: 'grant',
        authorization_details: [{ ...PAYMENT, amount }],
      })),
    );
  });

  it('keep the scopes and the chosen accounts of an approval together', async () => {
    expect(await grantsOf('lookup')).toMatchObject([
      {
        plain: false,
        scopes: ['openid', 'read', 'write'],
        choices: { accounts: [{ id: 'a1' }, { id: 'a2' }] },
      },
    ]);
  });

  it('invent no scope for a payment whose event has passed the retention', async () => {
    expect(await grantsOf('aged')).toMatchObject([
      { plain: true, event: null, scopes: ['openid', 'read', 'write'], authorization_details: [] },
      { plain: false, event: null, scopes: [], authorization_details: [PAYMENT] },
    ]);
  });

  it('say where nobody was asked', async () => {
    expect(await grantsOf('implied', 'implied')).toMatchObject([
      { source: 'implied', event: null, saved: false },
    ]);
  });

  it('leave out what was granted before a withdrawal', async () => {
    expect(await grantsOf('granted-again', 'app')).toMatchObject([{ scopes: ['openid', 'read'] }]);
  });
});
