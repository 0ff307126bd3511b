import { INTENT, PAYMENT } from './scenarios.js';

export interface Question {
  locale: string;
  claims: { id_token?: { openbanking_intent_id?: { value: string } } };
  authorization_details: { type: string; accounts?: string[] }[];
}

/** The translations are machine-made. */
const ENGLISH = {
  payFrom: 'Pay from',
  share: 'Which accounts may it see?',
  current: 'Current account',
  savings: 'Savings account',
  joint: 'Joint account',
  needsOther: 'Needs the other holder’s approval',
  expired: 'This payment has expired. Go back to the shop and start it again.',
};
const WORDS: Partial<Record<string, typeof ENGLISH>> = {
  de: {
    payFrom: 'Zahlen von',
    share: 'Welche Konten darf die Anwendung sehen?',
    current: 'Girokonto',
    savings: 'Sparkonto',
    joint: 'Gemeinschaftskonto',
    needsOther: 'Erfordert die Zustimmung des anderen Inhabers',
    expired: 'Diese Zahlung ist abgelaufen. Starten Sie sie im Shop erneut.',
  },
  ar: {
    payFrom: 'الدفع من',
    share: 'ما الحسابات التي يمكنه الاطلاع عليها؟',
    current: 'الحساب الجاري',
    savings: 'حساب التوفير',
    joint: 'الحساب المشترك',
    needsOther: 'يتطلب موافقة صاحب الحساب الآخر',
    expired: 'انتهت صلاحية هذه الدفعة. عُد إلى المتجر وابدأها من جديد.',
  },
};

/** Which requests the bank is asked about. */
export const LOOKED_UP = { claims: ['openbanking_intent_id'], types: ['account_information'] };

/** Plays the bank's part of a lookup. */
export function answerLookup({ locale, claims, authorization_details: details }: Question): object {
  const words = WORDS[locale] ?? ENGLISH;
  const account = (id: 'current' | 'savings' | 'joint', iban: string) => ({
    id,
    label: words[id],
    description: `DE•• •••• ${iban.slice(-4)}`,
    value: iban,
  });
  const options = [
    account('current', 'DE89370400440532013000'),
    account('savings', 'DE02120300000000202051'),
    { ...account('joint', 'DE02500105170137075030'), unavailable: words.needsOther },
  ];

  const intent = claims.id_token?.openbanking_intent_id?.value;
  if (intent === INTENT)
    return {
      resolved_details: [PAYMENT],
      choices: [{ id: 'debtor', label: words.payFrom, select: 'one', options }],
    };
  if (intent !== undefined) return { refusal: words.expired };
  const detail = details.findIndex(({ accounts }) => accounts?.length === 0);
  return detail < 0
    ? {}
    : {
        choices: [{ id: 'accounts', label: words.share, select: 'many', detail, path: 'accounts', options }],
      };
}
