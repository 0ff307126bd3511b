import { describe, expect, it } from 'vitest';
import { consentry } from '../support/command.js';
import { newTab, press, violations } from './chromium.js';

const demo = consentry(['demo']);
const url = await demo.prints(/(http:\S+)/);

const LANGUAGES = [
  {
    locale: 'en-GB',
    allow: 'Allow',
    savings: 'Savings account',
    joint: 'Needs the other holder’s approval',
    missing: 'Make a choice here',
  },
  {
    locale: 'ar',
    allow: 'السماح',
    savings: 'حساب التوفير',
    joint: 'يتطلب موافقة صاحب الحساب الآخر',
    missing: 'حدِّد اختيارك هنا',
  },
];
const NARROW = { viewport: { width: 320, height: 640 } };

async function open(scenario, options = {}) {
  const tab = await newTab(options);
  const page = await tab.goto(`${url}/start/${scenario}`);
  expect(page.status(), demo.stderr).toBe(200);
  return tab;
}

async function responseIn(tab) {
  await tab.waitForURL(/authorizeWithConsent/);
  return JSON.parse(await tab.locator('pre').textContent());
}

async function expectSound(tab) {
  expect(await violations(tab)).toEqual([]);
  expect(await tab.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
}

describe.each(LANGUAGES)('in $locale, at 320 px', ({ locale, allow, savings, joint, missing }) => {
  it.each(['light', 'dark'])(
    'an intent becomes a payment with an account to pay from, in %s',
    async (colorScheme) => {
      const tab = await open('intent', { locale, colorScheme, ...NARROW });
      await tab.getByText('DE02100100109307118603').waitFor();
      expect(await tab.getByLabel(joint).isDisabled()).toBe(true);
      await expectSound(tab);

      await press(tab, allow);
      const message = tab.getByRole('alert').getByText(missing);
      await message.waitFor();
      await tab.locator('[type=radio]:focus').waitFor();
      await expect.poll(async () => (await message.boundingBox()).y).toSatisfy((y) => y >= 0 && y < 600);
      await expectSound(tab);

      await tab.getByLabel(savings).check();
      await press(tab, allow);
      expect(await responseIn(tab)).toMatchObject({ decision: true, scopes: ['openid', 'payments'] });
    },
  );

  it('account access gets the accounts that were ticked', async () => {
    const tab = await open('accounts', { locale, ...NARROW });
    await tab.getByLabel(savings).check();
    await expectSound(tab);
    await press(tab, allow);
    expect((await responseIn(tab)).authorization_details).toMatchObject([
      { accounts: ['DE02120300000000202051'] },
      { type: 'standing_orders' },
    ]);
  });

  it("the bank's refusal leads back as a denial", async () => {
    const tab = await open('expired-intent', { locale, ...NARROW });
    await expectSound(tab);
    await tab.getByRole('button').click();
    expect((await responseIn(tab)).decision).toBe(false);
  });
});

it('works by keyboard alone, without JavaScript', async () => {
  const tab = await open('accounts', { javaScriptEnabled: false });
  // Past three links to the first account, to the second, to the optional detail, and past Deny.
  const keys = [
    ...Array(4).fill('Tab'),
    'Space',
    'Enter',
    'Tab',
    'Space',
    'Tab',
    'Space',
    'Tab',
    'Tab',
    'Enter',
  ];
  for (const key of keys) await tab.keyboard.press(key);
  await press(tab, 'Continue');
  expect((await responseIn(tab)).authorization_details).toEqual([
    expect.objectContaining({ accounts: ['DE89370400440532013000', 'DE02120300000000202051'] }),
  ]);
});
