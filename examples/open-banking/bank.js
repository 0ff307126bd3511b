// The bank of docs/open-banking.md. It answers Consentry's lookups, and confirms or refuses each Allow.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

const webhook = new Webhook('whsec_b3Blbi1iYW5raW5nLWV4YW1wbGUtc2VjcmV0LTEy');
const DAY = 86_400;

const ACCOUNTS = [
  { id: 'current', label: 'Current account', balance: 300 },
  { id: 'savings', label: 'Savings', balance: 9000 },
];

// A client would have made these at the bank's own API.
const INTENTS = new Map([
  ['AAC_17', { client_id: 'budget', detail: { type: 'account_access', permissions: ['ReadBalances'] } }],
  ['PDC_5', { client_id: 'budget', detail: { type: 'payment', amount: '1200.00', payee: 'A shop' } }],
]);

const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();
const choice = (label, select) => ({
  id: 'accounts',
  label,
  select,
  options: ACCOUNTS.map(({ id, label }) => ({ id, label })),
});

function lookUp({ client_id, claims }) {
  const reference = claims.id_token?.openbanking_intent_id?.value;
  if (reference === undefined && claims.sharing_duration !== undefined) return lookUpArrangement(claims);
  const intent = INTENTS.get(reference);
  if (intent?.client_id !== client_id) return { refusal: 'We do not know this request.' };

  const isPayment = intent.detail.type === 'payment';
  return {
    resolved_details: [intent.detail],
    choices: [isPayment ? choice('Pay from', 'one') : choice('Which accounts?', 'many')],
    grant: isPayment ? { reference, one_time: true } : { reference, expires_at: inSeconds(90 * DAY) },
  };
}

/** Australia's CDR: a year at most, and with a duration of 0 the data is shared once. */
function lookUpArrangement({ sharing_duration, cdr_arrangement_id: reference = randomUUID() }) {
  const seconds = Math.min(Number(sharing_duration), 365 * DAY);
  return {
    choices: [choice('Which accounts?', 'many')],
    grant: seconds > 0 ? { reference, expires_at: inSeconds(seconds) } : { reference, one_time: true },
  };
}

function confirm({ grant: { resolved_details, choices } }) {
  const { balance } = ACCOUNTS.find(({ id }) => id === choices.accounts[0].id);
  return Number(resolved_details[0]?.amount ?? 0) > balance ? { refusal: 'Not enough funds.' } : {};
}

const server = createServer(async (request, response) => {
  try {
    const question = webhook.verify(await text(request), request.headers);
    const answer = question.type === 'consent.confirm' ? confirm(question) : lookUp(question);
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(answer));
  } catch {
    response.writeHead(400).end();
  }
});
server.listen(process.env.PORT ?? 8091, '127.0.0.1', () =>
  console.log(`The bank is at http://127.0.0.1:${server.address().port}/`),
);
