import { expect, it } from 'vitest';
import { DEBTOR, INTENT } from '../support/bank.js';
import { DAY, newReference, newSubject, startGrantsRealm } from '../support/grants-realm.js';
import { sendJson } from '../support/loopback-server.js';
import { newTab, press, violations } from './chromium.js';

const { service, bank, alpha, grants } = await startGrantsRealm(
  { grant_lifetime_seconds: 90 * DAY },
  { confirm: true },
);

it.each([true, false])(
  'approves a payment once, past a refusal and a second tab, with JavaScript %s',
  async (javaScriptEnabled) => {
    const [username, reference] = [newSubject(), newReference()];
    bank.will((response) => {
      const { grant } = bank.questions.at(-1);
      if (!grant) return sendJson(response, { grant: { reference, one_time: true }, choices: [DEBTOR] });
      return sendJson(response, grant.choices.debtor[0].id === 'a1' ? { refusal: 'Not enough funds.' } : {});
    });
    const first = await newTab({ javaScriptEnabled, viewport: { width: 320, height: 640 } });
    const second = await first.context().newPage();
    const expectAccessible = async (tab) => javaScriptEnabled && expect(await violations(tab)).toEqual([]);
    for (const tab of [first, second])
      await tab.goto(
        `${service.url}/realms/alpha/consent?consent_request=${await alpha.request({ username, claims: INTENT })}`,
      );

    await first.getByText(/This access lasts until \d+ \w+ \d{4}\./).waitFor();
    await first.getByLabel('Current account').check();
    await press(first, 'Allow');
    const alert = first.getByRole('alert');
    expect(await alert.textContent()).toBe('Not enough funds.');
    expect((await alert.boundingBox()).y).toBeLessThan(600);
    expect(await first.getByLabel('Current account').isChecked()).toBe(true);
    await expectAccessible(first);

    await first.getByLabel('Savings').check();
    await press(first, 'Allow');
    await expect.poll(() => grants({ reference })).toMatchObject([{ choices: { debtor: [{ id: 'a2' }] } }]);

    await second.getByLabel('Savings').check();
    await press(second, 'Allow');
    await second.getByText('It has already been approved').waitFor();
    expect(await second.getByRole('button').allTextContents()).toEqual(['Go back to My Client']);
    await expectAccessible(second);
    expect(await grants({ reference })).toHaveLength(1);
  },
);
