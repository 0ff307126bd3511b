import { randomBytes } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { sendJson, serve } from './loopback-server.js';

export const INTENT = { id_token: { openbanking_intent_id: { value: 'PDC-1' } } };
export const PAYMENT = { type: 'payment', amount: '12.00', to: 'A shop' };
export const ACCESS = { type: 'account_information', access: { balances: true } };

export const OPTIONS = [
  { id: 'a1', label: 'Current account', description: '…4421', value: { iban: 'DE01' } },
  { id: 'a2', label: 'Savings', value: { iban: 'DE02' } },
  {
    id: 'a3',
    label: 'Joint account',
    value: { iban: 'DE03' },
    unavailable: 'Needs the other holder',
    selected: true,
  },
];
export const ACCOUNTS = {
  id: 'accounts',
  label: 'Which accounts?',
  select: 'many',
  detail: 0,
  path: 'access.accounts',
  options: OPTIONS,
};
export const DEBTOR = { id: 'debtor', label: 'Pay from', select: 'one', options: OPTIONS };

export const withAccounts = (...ibans) => ({
  ...ACCESS,
  access: { ...ACCESS.access, accounts: ibans.map((iban) => ({ iban })) },
});

export const DETAIL_TYPES = {
  payment: { summary: 'Pay {amount}', fields: [{ path: 'amount' }], schema: { required: ['amount'] } },
  account_information: {
    optional: true,
    schema: {
      properties: { access: { properties: { accounts: { maxItems: 2, items: { required: ['iban'] } } } } },
    },
  },
};

/** A bank that verifies each lookup with the Standard Webhooks library. `answer` is a value, or a function of the response. */
export async function startBank() {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const bank = { answer: {}, questions: [] };
  const url = await serve(async (request, response) => {
    bank.questions.push(new Webhook(secret).verify(await text(request), request.headers));
    return typeof bank.answer === 'function' ? bank.answer(response) : sendJson(response, bank.answer);
  });
  return Object.assign(bank, {
    lookup: {
      url,
      secret,
      claims: ['openbanking_intent_id'],
      scope_prefixes: ['payment:'],
      types: ['account_information'],
    },
    will(answer) {
      Object.assign(bank, { answer, questions: [] });
    },
  });
}
