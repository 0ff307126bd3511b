import { setTimeout as sleep } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import { sql } from '../support/database.js';

const SHORT_SECONDS = 2;

export const GRANT_TYPES = {
  payment: { grant: { reference_path: 'id', one_time: true } },
  arrangement: { grant: { reference_path: 'id' } },
  glance: { grant: { reference_path: 'id', lifetime_seconds: SHORT_SECONDS } },
};

/** Grants with references, each story with a person of its own. It writes down the grants that each was left with. */
export class GrantFlows {
  acknowledged = new Map();
  begun = 0;

  /** Short-lived grants are optional, since their events wait up to half a minute for a sweep. */
  constructor(
    public flows,
    { shortLived = false } = {},
  ) {
    this.stories = [this.pay, this.amend, ...(shortLived ? [this.expire] : [])];
  }

  /** Each story takes its turn, and every other time goes a step further. */
  async next() {
    const number = this.begun++;
    const { length } = this.stories;
    const subject = `holder-${number}`;
    const further = Math.floor(number / length) % 2 === 1;
    const statuses = await this.stories[number % length].call(this, subject, further);
    const grants = await this.list(subject);
    expect(grants.map(({ status }) => status).sort(), subject).toEqual(statuses);
    this.acknowledged.set(subject, grants);
  }

  /** Two tabs race for a one-time reference, each starting at another instance. Just one may have it. */
  async pay(subject, withdraws) {
    const pages = await this.race(subject, 'payment');
    expect(pages.filter(({ consentResponse }) => !consentResponse).map(({ shown }) => shown)).toEqual([
      expect.stringContaining('already been approved'),
    ]);
    if (!withdraws) return ['active'];
    await this.withdrawActive(subject);
    expect((await this.open(subject, 'payment')).page.shown).toContain('already been approved');
    return ['withdrawn'];
  }

  /** Two tabs race for a reference that can be amended, so the later one replaces the earlier. */
  async amend(subject, withdraws) {
    for (const page of await this.race(subject, 'arrangement'))
      expect(page.consentResponse, page.shown).toBeDefined();
    if (!withdraws) return ['active', 'replaced'];
    await this.withdrawActive(subject);
    return ['replaced', 'withdrawn'];
  }

  /** Its end is written by a sweep, or else by the next approval, which may not revive it. */
  async expire(subject, returns) {
    const { answer, doubt } = await this.allow(await this.open(subject, 'glance'));
    // An outage can outlast the grant: before it is recorded, or before a lost answer is repeated.
    if (answer.shown.includes('already over')) return this.expire(subject, returns);
    if (!answer.consentResponse)
      expect([doubt, answer.shown]).toEqual([true, expect.stringContaining('already been used')]);
    await sleep(SHORT_SECONDS * 1000);
    if (!returns) return ['expired'];
    expect((await this.allow(await this.open(subject, 'arrangement'))).answer.consentResponse).toBeDefined();
    return ['active', 'expired'];
  }

  /** Every acknowledged grant is there as it was left, and no other is. Each has its events, once. */
  async expectNothingLost(databaseUrl) {
    const grants = [...this.acknowledged.values()].flat();
    const stored = `SELECT id, status, replaced_by FROM grants WHERE subject LIKE 'holder-%'`;
    const unswept = `${stored} AND status = 'active' AND expires_at <= now()`;
    await vi.waitUntil(async () => (await sql(databaseUrl, unswept)).length === 0, {
      timeout: 120_000,
      interval: 500,
    });
    const line = ({ id, status, replaced_by }) => `${id} ${status} ${replaced_by}`;
    expect((await sql(databaseUrl, stored)).map(line).sort()).toEqual(grants.map(line).sort());

    for (const { id, status } of grants) {
      const { json } = await this.call('POST', '/grants/check', { grant_id: id });
      expect(json.allowed || json.rule).toBe(status === 'active' || `grant.${status}`);
    }
    for (const [subject, held] of this.acknowledged) await this.expectEvents(subject, held);
  }

  async expectEvents(subject, grants) {
    const { items } = (await this.call('GET', `/consent-events?subject=${subject}`)).json;
    const connections = new Set(grants.map(({ connection_id }) => connection_id));
    for (const { status, connection_id } of grants)
      if (status === 'active') connections.delete(connection_id);
    expect(
      items
        .map((event) => [event.type, event.grant_id ?? event.connection_id, event.status].join(' ').trim())
        .sort(),
    ).toEqual(
      [
        ...grants.map(({ id }) => `grant ${id}`),
        ...grants.filter(({ ended_at }) => ended_at).map(({ id, status }) => `grant_end ${id} ${status}`),
        ...[...connections].map((id) => `revocation ${id}`),
      ].sort(),
    );
    for (const id of connections)
      expect(items.findLast(({ connection_id }) => connection_id === id).type).toBe('revocation');
  }

  open(subject, type) {
    return this.flows.open({ username: subject, authorization_details: [{ type, id: `of-${subject}` }] });
  }

  allow(tab) {
    return this.flows.persist((instance) => tab.submit(instance));
  }

  async race(subject, type) {
    const tabs = [await this.open(subject, type), await this.open(subject, type)];
    return (await Promise.all(tabs.map((tab) => this.allow(tab)))).map(({ answer }) => answer);
  }

  /** At both instances at once. */
  async withdrawActive(subject) {
    const { id } = (await this.list(subject)).find(({ status }) => status === 'active');
    const withdraw = (instance) => instance.api('DELETE', `/alpha/grants/${id}`);
    for (const { status } of (await this.flows.persist(withdraw, 2)).answers) expect(status).toBe(204);
  }

  async list(subject) {
    return (await this.call('GET', `/grants?subject=${subject}`)).json.items;
  }

  async call(method, path, body = undefined) {
    return (await this.flows.persist((instance) => instance.api(method, `/alpha${path}`, body))).answer;
  }
}
