import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { RULES } from '../../src/oauth/rules/catalogue.js';
import { OAuthSettings } from '../../src/oauth/oauth-settings.js';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { tempFile } from '../support/files.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { startReceiver, webhooksAt } from '../support/webhooks.js';
import { FORMATS } from './support/formats.js';

const ping = await startPing();

describe.each(FORMATS)('what the docs of $name promise', ({ surface }) => {
  it('has every setting, with its default, and documents it', () => {
    const settings = new OAuthSettings();
    const page = readFileSync('docs/settings.md', 'utf8');
    expect(surface.settings.filter((name) => !(name in settings && page.includes(`\`${name}\``)))).toEqual(
      [],
    );
    expect({ ...settings }).toMatchObject(surface.setting_defaults);
  });

  it('reads the file that ENV_FILE names', async () => {
    const command = consentry(['migrate'], { ENV_FILE: tempFile('other.env', 'PORT=none') });
    expect(await command.exited).toBe(1);
    expect(command.stderr).toContain('PORT');
  });

  it('has every rule, with its status and error', () => {
    const answerOf = (id) => RULES[id] && `${RULES[id].status} ${RULES[id].error}`;
    const losses = Object.entries(surface.rules)
      .filter(([id, answer]) => answerOf(id) !== answer)
      .map(([id, answer]) => `${id} was ${answer}, and is ${answerOf(id) ?? 'gone'}`);
    expect(losses).toEqual([]);
  });

  it('has every command and flag', async () => {
    const help = consentry(['--help']);
    await help.exited;
    const lines = help.stdout.split('\n').map((line) => `${line.trim()} `);
    const losses = surface.commands.flatMap((usage) => {
      const [name, ...flags] = usage.split(/ (?=\[)/);
      const line = lines.find((each) => each.startsWith(`${name} `));
      return line ? flags.filter((flag) => !line.includes(flag)).map((flag) => `${name} ${flag}`) : [name];
    });
    expect(losses).toEqual([]);
  });

  it('has every metric and label', async () => {
    const receiver = await startReceiver();
    const service = await startService([ping.realm('alpha', {}, { webhooks: [receiver.webhook()] })]);
    // A metric shows its labels only once it has counted something.
    const alpha = consentAt(service, ping, 'alpha');
    await alpha.decide();
    await alpha.ask({ aud: 'other' });
    await service.api('POST', '/alpha/scopes/evaluate', { client_id: 'unknown' });
    await service.api('POST', '/alpha/scopes/evaluate', {});
    await service.app.get(Sweeper).sweep();
    await webhooksAt(service).shows({ last_result: { delivered: true } });

    const { text } = await service.fetch('/metrics');
    const losses = Object.entries(surface.metrics).flatMap(([name, labels]) =>
      labels
        .filter((label) => !new RegExp(`^${name}(_count)?\\{(.*,)?${label}=`, 'm').test(text))
        .map((label) => `${name}{${label}}`),
    );
    expect(losses).toEqual([]);
  });
});
