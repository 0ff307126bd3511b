import fc from 'fast-check';
import { expect, it } from 'vitest';
import { newSession } from '../../support/authorizations.js';
import { clock } from '../../support/clock.js';
import { scopes as pingScopes } from '../../support/consent.js';
import { DAY, newReference, newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { Model } from './model.js';

const SEED = Number(process.env.MODEL_SEED ?? 1);
const RUNS = Number(process.env.MODEL_RUNS ?? 4);
const STEPS = 50;

const { ping, service, alpha, server, connections, api, grants, check, refresh, sweep, configure } =
  await startGrantsRealm();
const [A, B] = ['https://a.example.com/', 'https://b.example.com/'];
const CLIENT_DAYS = { app: undefined, brief: 10 };
const OBSTACLES = { used: /already been approved/, taken: /from your account/ };

/** The first choices come more often, so that steps meet each other's grants. */
const mostly = (...choices) =>
  fc.oneof(...choices.map((each, index) => ({ arbitrary: fc.constant(each), weight: index ? 1 : 5 })));
const step = (weight, kind, fields = {}) => ({
  weight,
  arbitrary: fc.record({
    kind: fc.constant(kind),
    person: mostly(0, 1, 2),
    client_id: mostly('app', 'brief'),
    probe: fc.constantFrom({}, { scopes: ['read'] }, { scopes: ['read', 'write'] }, { resource: [A] }),
    ...fields,
  }),
});
const asking = {
  way: mostly('authorizations', 'ping'),
  scopes: fc.constantFrom(['read'], ['write'], ['read', 'write']),
  resource: mostly([], [A], [A, B]),
  answer: mostly('allow', 'untick', 'untick', 'deny', 'deny'),
};
const steps = fc.array(
  fc.oneof(
    step(14, 'ask', { ...asking, remember: mostly(true, false), insist: mostly(false, true) }),
    step(9, 'ask', {
      ...asking,
      type: mostly('arrangement', 'transfer'),
      referenceIndex: fc.nat(2),
      days: fc.constantFrom(undefined, 2, 12),
    }),
    step(5, 'pass', { days: fc.constantFrom(1, 1, 2, 9) }),
    step(2, 'sweep'),
    step(2, 'limit', { days: fc.constantFrom(undefined, 3, 20) }),
    step(3, 'withdrawGrant', { index: fc.nat(3) }),
    step(1, 'withdraw', { everyClient: fc.boolean() }),
    step(1, 'forget'),
    step(1, 'erase'),
  ),
  { minLength: STEPS, maxLength: STEPS },
);

/** Each way in sends a request, and gives what the person sees and a way to answer. */
const WAYS = {
  async authorizations({ pair, scopes, resource }, authorization_details, prompt) {
    const session = newSession({ subject: pair.subject });
    const params = { client_id: pair.client_id, scope: scopes.join(' '), authorization_details, prompt };
    const { json } = await server.start({ ...params, ...(resource.length > 0 && { resource }) }, session);
    expect(json.action).toMatch(/^(consent|issue)$/);
    return {
      asks: json.action === 'consent',
      text: json.refusal ?? '',
      issued: json.grant,
      answer: async (decision, allowed, save_consent) =>
        (await server.allow(json, session, { decision, scopes: allowed, save_consent })).json.grant,
    };
  },

  async ping({ pair, scopes, resource }, authorization_details, prompt) {
    const query = new URLSearchParams(resource.map((each) => ['resource', each]));
    if (prompt) query.set('prompt', prompt);
    const page = await alpha.ask({
      username: pair.subject,
      clientId: pair.client_id,
      scopes: pingScopes(...scopes),
      authorization_details,
      consentApprovalRedirectUri: `${ping.issuer}/authorizeWithConsent?${query}`,
    });
    return {
      asks: page.asks,
      text: page.shown,
      async answer(decision, scope, remember) {
        const handoff = await page.submit({ decision, scope, save_consent: remember ? 'on' : [] });
        expect((await alpha.answerOf(handoff)).decision).toBe(decision === 'allow');
      },
    };
  },
};

const seen = new Set();
let cursor = '';

/** Takes each step in the service and in the model, with people and references of its own. */
class Run {
  model = new Model();
  began = clock.now().getTime();
  subjects = [newSubject(), newSubject(), newSubject()];
  references = [newReference(), newReference(), newReference()];
  /** What was issued with each of the model's grants, as a token would hold it. */
  tokens = new Map();
  /** The status in which each grant was last checked. */
  statuses = new Map();
  realmDays;

  async ask({ way, scopes, resource, answer, remember, insist, type, referenceIndex, days }, pair) {
    const { model } = this;
    const reference = type ? this.references[referenceIndex] : null;
    const one_time = type === 'transfer';
    const detailDays = one_time ? undefined : days;
    const until = detailDays && new Date(clock.now().getTime() + detailDays * DAY * 1000).toISOString();
    const limits = [this.realmDays, CLIENT_DAYS[pair.client_id], detailDays].filter(Boolean);
    const request = { pair, scopes, resource, reference, one_time, limits };
    const details = type && [{ type, id: reference, ...(until && { access: { until } }) }];
    const page = await WAYS[way](request, details, insist ? 'consent' : undefined);

    expect(page.asks, 'the page is shown').toBe(insist || !model.skipsPage(request));
    if (!page.asks) return this.keep(model.reuse(request), page.issued);

    const obstacle = Object.keys(OBSTACLES).find((name) => OBSTACLES[name].test(page.text));
    const obstacles = model.obstacles(request);
    expect(obstacle).toBeOneOf(obstacles.length > 0 ? obstacles : [undefined]);
    if (obstacle) return seen.add(obstacle);

    const allowed = answer === 'untick' ? scopes.slice(0, 1) : scopes;
    const issued = await page.answer(answer === 'deny' ? 'deny' : 'allow', allowed, remember);
    return answer === 'deny'
      ? model.deny(request)
      : this.keep(model.approve(request, allowed, remember), issued);
  }

  keep(grant, issued) {
    if (!issued) return;
    expect(issued.grant_id).toBe((grant.id ??= issued.grant_id));
    this.tokens.set(grant, issued);
  }

  pass({ days }) {
    clock.advance(days * DAY);
    this.model.pass(days);
  }

  async sweep() {
    await sweep();
    await this.compareEvents();
  }

  async limit({ days }) {
    this.realmDays = days;
    expect((await configure({ grant_lifetime_seconds: days && days * DAY })).status).toBe(200);
  }

  async withdrawGrant({ index }, { subject }) {
    const grant = this.model.find({ subject })[index];
    if (!grant) return;
    expect((await service.api('DELETE', `/alpha/grants/${grant.id}`)).status).toBe(204);
    this.model.withdrawGrant(grant);
  }

  async withdraw({ everyClient }, pair) {
    const filter = everyClient ? { subject: pair.subject } : pair;
    await connections.withdraw(filter.subject, filter.client_id);
    this.model.withdraw(filter);
  }

  async forget(_, pair) {
    expect((await service.api('DELETE', `/alpha/consents?${new URLSearchParams(pair)}`)).status).toBe(204);
    this.model.forget(pair);
  }

  async erase(_, { subject }) {
    expect((await service.admin('DELETE', `/alpha/subjects/${subject}`)).status).toBe(204);
    this.model.erase(subject);
  }

  /** The model learns each id when it first appears. From then on that id may not change. */
  async compareGrants(subject) {
    const [actual, expected] = [await grants({ subject }), this.model.find({ subject })];
    expect(actual).toHaveLength(expected.length);
    for (const [index, grant] of expected.entries()) {
      grant.id ??= actual[index].id;
      grant.connection.id ??= actual[index].connection_id;
    }
    const dayOf = (time) => (time ? Math.round((Date.parse(time) - this.began) / DAY / 1000) : Infinity);
    expect(
      actual.map((grant) => ({ ...grant, scopes: grant.scopes.sort(), end: dayOf(grant.expires_at) })),
    ).toMatchObject(
      expected.map(
        ({ id, status, client_id, scopes, resource, reference, one_time, end, connection, successor }) => ({
          id,
          status,
          client_id,
          scopes,
          resource,
          reference,
          one_time,
          end,
          connection_id: connection.id,
          replaced_by: successor?.id ?? null,
          ended_at: status === 'active' ? null : expect.any(String),
        }),
      ),
    );
  }

  async compareConnections(subject) {
    const actual = (await connections.list(subject)).map(({ id, scopes, remembered, grants }) => [
      id,
      { scopes: new Set(scopes), remembered, grants: new Set(grants.map((grant) => grant.id)) },
    ]);
    const expected = this.model.active({ subject }).map(({ connection }) => {
      const active = this.model.active({ connection });
      const scopes = new Set(active.flatMap((grant) => grant.scopes));
      const remembered = active.some(({ saved }) => saved.length > 0);
      return [connection.id, { scopes, remembered, grants: new Set(active.map(({ id }) => id)) }];
    });
    expect(new Map(actual)).toEqual(new Map(expected));
  }

  async compareSavedConsents(subject) {
    const line = (client_id, resource, scopes) => `${client_id} [${resource}] ${scopes.toSorted()}`;
    const { items } = await api('GET', `/consents?subject=${subject}`);
    const expected = this.model.active({ subject }).filter(({ saved }) => saved.length > 0);
    expect(items.map((each) => line(each.client_id, each.resource, each.scopes)).sort()).toEqual(
      expected.map((each) => line(each.client_id, each.resource, each.saved)).sort(),
    );
  }

  async compareCheck(filter, probe) {
    const { id: grant_id, ...rest } = filter;
    const { json } = await check({ grant_id, ...rest, ...probe });
    const { grants: fitting, rules = [undefined] } = this.model.check(filter, probe);
    expect(json.rule, JSON.stringify([filter, probe])).toBeOneOf(rules);
    expect(json.grants?.map(({ id }) => id)).toEqual(fitting?.map(({ id }) => id));
    seen.add(json.rule);
  }

  async compareRefresh(grant) {
    const status = this.model.grants.includes(grant) ? grant.status : 'withdrawn';
    const { json } = await refresh(this.tokens.get(grant));
    expect([json.allowed, json.rule]).toEqual(
      status === 'active' ? [true, undefined] : [false, `grant.${status}`],
    );
  }

  /** Asks about every grant whose status is new, and about one other. */
  async compareAccess(number, probe) {
    const known = [...new Set([...this.statuses.keys(), ...this.model.grants])];
    for (const [index, grant] of known.entries()) {
      const status = this.model.grants.includes(grant) ? grant.status : 'erased';
      if (status === this.statuses.get(grant) && index !== number % known.length) continue;
      this.statuses.set(grant, status);
      const { id, client_id, subject, reference } = grant;
      const filters = [{ id }, { client_id, subject }, ...(reference ? [{ client_id, reference }] : [])];
      for (const filter of filters) await this.compareCheck(filter, probe);
      if (this.tokens.has(grant)) await this.compareRefresh(grant);
    }
  }

  /** An expiry's events may come late, so the only order is that nothing follows a connection's revocation. */
  async compareEvents() {
    const feed = await api('GET', `/consent-events?limit=1000&cursor=${cursor}`);
    const line = ({ type, subject, client_id, status }, grantId, connectionId) =>
      [type, subject, client_id, status, ...(type === 'reuse' ? [] : [grantId, connectionId])].join(' ');
    expect(feed.items.map((event) => line(event, event.grant_id, event.connection_id)).sort()).toEqual(
      this.model.events.map((event) => line(event, event.grant?.id, event.connection?.id)).sort(),
    );
    for (const event of feed.items.filter(({ withdrawn }) => withdrawn))
      expect(feed.items.findLast((other) => other.connection_id === event.connection_id)).toBe(event);
    for (const { type } of feed.items) seen.add(type);
    return feed.next_cursor;
  }

  async take(step, number) {
    const pair = { subject: this.subjects[step.person], client_id: step.client_id };
    await this[step.kind](step, pair);
    for (const subject of step.kind === 'pass' ? this.subjects : [pair.subject]) {
      await this.compareGrants(subject);
      await this.compareConnections(subject);
      await this.compareSavedConsents(subject);
    }
    await this.compareAccess(number, step.probe);
  }
}

it('does what a small model of grants does, in random histories', { timeout: RUNS * 60_000 }, async () => {
  const agrees = fc.asyncProperty(fc.noBias(steps), async (history) => {
    const run = new Run();
    await run.limit({ days: 20 });
    for (const [number, each] of history.entries())
      await run.take(each, number).catch((cause) => {
        throw new Error(`At step ${number}: ${JSON.stringify(each)}`, { cause });
      });
    await run.sweep();
    // Nothing is left to expire into the next run's events.
    for (const subject of run.subjects) await run.erase({}, { subject });
    cursor = await run.compareEvents();
  });
  await fc.assert(agrees, { seed: SEED, numRuns: RUNS, endOnFailure: true });

  const rules = ['unknown', 'expired', 'withdrawn', 'replaced', 'scope', 'resource'];
  expect([...seen], 'the histories reach every outcome').toEqual(
    expect.arrayContaining(['used', 'taken', 'reuse', 'denial', ...rules.map((rule) => `grant.${rule}`)]),
  );
});
