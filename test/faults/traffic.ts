import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { authorizationsAt, clientNamed } from '../support/authorizations.js';
import { withKeys } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { sql } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { Flows } from './flows.js';
import { GRANT_TYPES, GrantFlows } from './grants.js';

const WORKERS = 12;
/** A pushed request is redeemed this many pushes later, so that a fault falls in between. */
const LAG = 150;
/** One flow in this many is about a grant with a reference. */
const GRANT_EVERY = 14;

export const ping = await startPing();
const key = keyPair();

export const REALM = ping.realm(
  'alpha',
  {},
  {
    authorization_details_types: GRANT_TYPES,
    par: { lifetime_seconds: 1800 },
    clients: [clientNamed('app', withKeys('app', [key], { implied_consent: true }))],
  },
);

async function inParallel(count, work) {
  let next = 0;
  const worker = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: WORKERS }, worker));
}

/** Many flows at once and a consumer of the history, with the checks that what they were told is true. */
export class Traffic {
  done = 0;
  redeemed = 0;
  retried = 0;
  followed = [];
  cursor = '';

  constructor(
    public flows,
    public grants,
  ) {}

  static async to({ instances }, grantOptions = {}) {
    const flows = new Flows(instances, ping, await consentAt(instances[0], ping, 'alpha').jwks(), key);
    return new Traffic(flows, new GrantFlows(flows, grantOptions));
  }

  async run(count) {
    const { flows, done: first } = this;
    let running = true;
    const work = inParallel(count, async (index) => {
      if (index % GRANT_EVERY === 0) await this.grants.next();
      else await (index % 2 ? flows.push() : flows.consent(first + index));
      if (flows.pushed.length - this.redeemed > LAG) await this.redeemNext();
      this.done++;
    }).finally(() => (running = false));
    const follow = async () => {
      while (running) await this.readHistory().then(() => sleep(200));
    };
    await Promise.all([work, follow()]);
  }

  /** Every pushed request works once. Then neither it nor the assertion that came with it works again. */
  async expectSingleUse() {
    const { flows } = this;
    await inParallel(flows.pushed.length - this.redeemed, () => this.redeemNext());
    await inParallel(flows.pushed.length - this.retried, async () => {
      const index = this.retried++;
      expect((await flows.redeem(flows.pushed[index])).issues).toBe(0);
      const { answer } = await flows.persist((instance) =>
        authorizationsAt(instance, 'alpha').push(flows.spentAssertions[index]),
      );
      expect(answer.json.error_description).toBe('JWT has already been used');
    });
    expect(new Set(flows.issued.values()).add(0)).toEqual(new Set([0, 1]));
  }

  /** Every acknowledged decision and revocation is there, once, and nothing else is. The consumer saw each in order. */
  async expectNothingLost(databaseUrl) {
    const { decided, revoked, pushed } = this.flows;
    await this.grants.expectNothingLost(databaseUrl);
    await this.readHistory();
    const events = await sql(databaseUrl, 'SELECT id, subject, type FROM consent_events ORDER BY position');
    const acknowledged = [...decided].flatMap(([subject, allowed]) => [
      `${subject} ${allowed ? 'grant' : 'denial'}`,
      ...(revoked.has(subject) ? [`${subject} revocation`] : []),
    ]);
    const others = events.filter(({ subject }) => !this.grants.acknowledged.has(subject));
    expect(others.map(({ subject, type }) => `${subject} ${type}`).sort()).toEqual(acknowledged.sort());

    const saved = await sql(databaseUrl, 'SELECT subject FROM saved_consents');
    const standing = [...decided].filter(([subject, allowed]) => allowed && !revoked.has(subject));
    expect(saved.map(({ subject }) => subject).sort()).toEqual(standing.map(([subject]) => subject).sort());
    expect(this.followed).toEqual(events.map(({ id }) => id));
    expect(decided.size + pushed.length + this.grants.acknowledged.size).toBe(this.done);
  }

  async redeemNext() {
    const { issues, doubt } = await this.flows.redeem(this.flows.pushed[this.redeemed++]);
    if (!doubt) expect(issues).toBe(1);
  }

  async readHistory() {
    const { answer } = await this.flows.persist((instance) =>
      instance.api('GET', `/alpha/consent-events?limit=1000&cursor=${this.cursor}`),
    );
    expect(answer.status).toBe(200);
    this.followed.push(...answer.json.items.map(({ id }) => id));
    this.cursor = answer.json.next_cursor;
    if (answer.json.has_more) await this.readHistory();
  }
}
