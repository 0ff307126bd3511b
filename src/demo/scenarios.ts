export interface Scenario {
  id: string;
  title: string;
  about: string;
  pushed?: boolean;
  /** The client's own parameters, which Ping carries in the approval URI. */
  parameters?: Record<string, string>;
  /** What this scenario puts in the consent request. */
  claims: object;
}

const BUDGET_APP = {
  clientId: 'budget-planner',
  client_name: 'Budget Planner',
  client_description: 'Sorts your spending and helps you save.',
  scopes: { openid: null, email: null, accounts: null, offline_access: null },
};

export const INTENT = 'PDC-58923-0417';

export const PAYMENT = {
  type: 'payment_initiation',
  instructedAmount: { currency: 'EUR', amount: '123.50' },
  creditorName: 'Merchant A',
  creditorAccount: { iban: 'DE02100100109307118603' },
  remittanceInformationUnstructured: 'Order 4711',
  requestedExecutionDate: '2027-03-01',
};

const CHECKOUT = {
  clientId: 'quick-checkout',
  client_name: 'Quick Checkout',
  scopes: { openid: null, payments: null },
  save_consent_enabled: false,
  authorization_details: [PAYMENT],
};

const byIntent = (value: string) => ({
  ...CHECKOUT,
  authorization_details: undefined,
  claims: { id_token: { openbanking_intent_id: { value, essential: true } } },
});

const TO_CHECKOUT = { redirect_uri: 'https://checkout.example/callback' };
const TO_PLANNER = { redirect_uri: 'https://planner.example/callback' };

export const SCENARIOS: Scenario[] = [
  {
    id: 'intent',
    title: 'An Open Banking intent',
    about:
      'The request has only an id. The bank says what it stands for, and you choose an account to pay from.',
    parameters: TO_CHECKOUT,
    claims: byIntent(INTENT),
  },
  {
    id: 'accounts',
    title: 'A choice of accounts',
    about: 'The accounts that you tick are written into the details that go back. One part can be left out.',
    parameters: TO_PLANNER,
    claims: {
      ...BUDGET_APP,
      scopes: { openid: null },
      authorization_details: [
        {
          type: 'account_information',
          actions: ['read_balances', 'read_transactions'],
          accounts: [],
          validUntil: '2027-06-30',
        },
        { type: 'standing_orders' },
      ],
    },
  },
  {
    id: 'expired-intent',
    title: 'An intent that has expired',
    about: 'The bank refuses it in its own words, and the way back is a denial.',
    parameters: TO_CHECKOUT,
    claims: byIntent('PDC-00000-0000'),
  },
  {
    id: 'scopes',
    title: 'Scopes',
    about: 'Untick some, or deny. Ask it to remember, and the next visit skips the page.',
    claims: BUDGET_APP,
  },
  {
    id: 'payment',
    title: 'A payment',
    about: 'Authorization details (RFC 9396) in the request itself.',
    claims: CHECKOUT,
  },
  {
    id: 'pushed',
    title: 'Pushed consent',
    about: 'Account access, sent server to server. The browser carries only a token.',
    pushed: true,
    claims: {
      ...BUDGET_APP,
      scopes: { openid: null, accounts: null },
      authorization_details: [
        {
          type: 'account_information',
          actions: ['list_accounts', 'read_balances', 'read_transactions'],
          validUntil: '2027-06-30',
        },
      ],
    },
  },
  {
    id: 'invalid-details',
    title: 'Invalid details',
    about: 'A payment with no amount. There is no page, only a signed error.',
    claims: { ...CHECKOUT, authorization_details: [{ ...PAYMENT, instructedAmount: undefined }] },
  },
  {
    id: 'german',
    title: 'The payment in German',
    about: 'The client asks for a language with ui_locales.',
    parameters: { ui_locales: 'de' },
    claims: CHECKOUT,
  },
  {
    id: 'arabic',
    title: 'The payment in Arabic',
    about: 'The same page, right to left.',
    parameters: { ui_locales: 'ar' },
    claims: CHECKOUT,
  },
];

/** A type that the demo adds to those of the example realm, to show one that can be left out. */
export const STANDING_ORDERS = {
  optional: true,
  title: {
    en: 'Your standing orders',
    de: 'Ihre Daueraufträge',
    fr: 'Vos virements permanents',
    es: 'Sus órdenes permanentes',
    ar: 'أوامر الدفع المستديمة الخاصة بك',
  },
};
