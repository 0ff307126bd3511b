import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { authorizationsAt, newSession, REQUEST } from '../support/authorizations.js';
import { assertionOf } from '../support/clients.js';
import { consentAt, Visitor } from '../support/consent.js';

const MOST_ATTEMPTS = 1200;

/** Runs flows as patient callers would, and writes down all that was acknowledged. */
export class Flows {
  decided = new Map();
  revoked = new Set();
  pushed = [];
  spentAssertions = [];
  issued = new Map();
  unanswered = 0;
  /** The answer that opened the page was lost, and its cookie with it, so the person has to start again. */
  restarted = 0;
  turn = 0;

  constructor(
    public instances,
    public ping,
    public jwks,
    public key,
  ) {}

  /** The answer, or undefined if the caller cannot know what happened. Anything but an outage fails the run. */
  async attempt(call, instance) {
    const response = await call(instance).catch((error) =>
      error instanceof TypeError && error.cause ? undefined : Promise.reject(error),
    );
    if (response && response.status !== 503) return (expect(response.status).toBeLessThan(500), response);
    this.unanswered++;
    return undefined;
  }

  /** Sends a call to each of `width` instances at once, until one answers. */
  async persist(call, width = 1) {
    let doubt = false;
    for (let attempts = 0; attempts < MOST_ATTEMPTS; attempts++) {
      const results = await Promise.all(
        Array.from({ length: width }, () => this.attempt(call, this.instances[this.turn++ % 2])),
      );
      const answers = results.filter(Boolean);
      doubt ||= answers.length < width;
      if (answers.length > 0) return { answers, answer: answers[0], doubt };
      await sleep(50);
    }
    throw new Error('The service did not come back');
  }

  /** Opens a consent page, which can then be submitted to any instance. */
  async open(claims, isPushed = false) {
    const { ping } = this;
    const at = (instance) => consentAt(instance, ping, 'alpha');
    let reference = await ping.encrypt(await ping.sign(ping.claims(claims)), this.jwks);
    if (isPushed)
      reference = (await this.persist((instance) => at(instance).push(reference))).answer.json
        .consent_request_uri;

    const visitor = new Visitor();
    const via = (instance) => Object.assign(visitor, { service: instance });
    const { answer: page, doubt } = await this.persist((instance) =>
      at(instance).open(reference, via(instance)),
    );
    if (page.asks) return { page, submit: (instance, fields = {}) => via(instance).submit(page, fields) };
    expect([doubt, page.shown]).toEqual([true, expect.stringContaining('already been used')]);
    this.restarted++;
    return this.open(claims, isPushed);
  }

  async consent(number) {
    const username = `person-${number}`;
    const tab = await this.open({ username }, number % 4 === 0);
    // Both answers at once, one to each instance. Just one may count.
    const submit = (instance) =>
      tab.submit(instance, {
        decision: instance === this.instances[0] ? 'allow' : 'deny',
        save_consent: 'on',
      });
    const { answers } = await this.persist(submit, 2);
    expect(new Set(answers.map(({ consentResponse }) => consentResponse)).size).toBe(1);
    const { decision } = (await this.ping.read(answers[0].consentResponse, this.jwks)).claims;
    this.decided.set(username, decision);

    if (decision && number % 3 === 0) {
      expect(
        (await this.persist((instance) => instance.api('DELETE', `/alpha/consents?subject=${username}`)))
          .answer.status,
      ).toBe(204);
      this.revoked.add(username);
    }
  }

  /** One assertion goes to both instances at once. */
  async push() {
    const form = {
      ...REQUEST,
      ...(await assertionOf('app', this.key, {
        aud: this.ping.issuer,
        exp: Math.floor(Date.now() / 1000) + 1500,
      })),
    };
    const { answers, doubt } = await this.persist(
      (instance) => authorizationsAt(instance, 'alpha').push(form),
      2,
    );
    const [accepted, ...others] = answers.filter(({ status }) => status === 201);
    expect(others).toEqual([]);
    if (!accepted) return (expect(doubt).toBe(true), this.push());
    this.spentAssertions.push(form);
    return void this.pushed.push(accepted.json.request_uri);
  }

  /** So does a pushed request, long after it was pushed. */
  async redeem(request_uri) {
    const { answers, doubt } = await this.persist(
      (instance) => authorizationsAt(instance, 'alpha').send({ client_id: 'app', request_uri }, newSession()),
      2,
    );
    const issues = answers.filter(({ json }) => json.action === 'issue').length;
    this.issued.set(request_uri, (this.issued.get(request_uri) ?? 0) + issues);
    for (const { json } of answers) expect(json.rule ?? json.action).toMatch(/^(issue|request_uri\.used)$/);
    return { issues, doubt };
  }
}
