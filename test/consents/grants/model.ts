const union = (some, others) => [...new Set([...some, ...others])].sort();
const holds = (all, some) => some.every((each) => all.includes(each));
const isActive = ({ status }) => status === 'active';

/**
 * The rules of grants, without storage, locks or sweeps. Times are whole days, and no end is Infinity.
 * A pair is `{subject, client_id}`. A saved consent is the `saved` scopes of a plain grant.
 */
export class Model {
  today = 0;
  grants = [];
  events = [];
  references = new Map();

  /** Newest first. */
  find(filter) {
    const fits = (grant) => Object.entries(filter).every(([key, value]) => grant[key] === value);
    return this.grants.filter(fits).reverse();
  }

  active(filter) {
    return this.find(filter).filter(isActive);
  }

  /** The grant that a plain approval would widen. */
  plain({ pair, resource }) {
    return this.active({ ...pair, reference: null }).find((grant) => `${grant.resource}` === `${resource}`);
  }

  skipsPage(request) {
    return !request.reference && holds(this.plain(request)?.saved ?? [], request.scopes);
  }

  /** Every reason why a request cannot be granted. */
  obstacles({ pair, reference, one_time }) {
    const earlier = this.references.get(`${pair.client_id} ${reference}`);
    if (!earlier) return [];
    return [
      ...(earlier.one_time || one_time ? ['used'] : []),
      ...(earlier.subject && earlier.subject !== pair.subject ? ['taken'] : []),
    ];
  }

  /** The active grants that fit, or else every rule that may be given for the refusal. */
  check(filter, { scopes = [], resource = [] }) {
    const [found, active] = [this.find(filter), this.active(filter)];
    if (found.length === 0) return { rules: ['grant.unknown'] };
    if (active.length === 0) return { rules: found.map(({ status }) => `grant.${status}`) };
    const grants = active.filter((grant) => holds(grant.scopes, scopes) && holds(grant.resource, resource));
    return grants.length > 0 ? { grants } : { rules: [scopes.length > 0 ? 'grant.scope' : 'grant.resource'] };
  }

  reuse(request) {
    this.record('reuse', request.pair);
    return this.plain(request);
  }

  deny(request) {
    this.unsave(request, request.scopes);
    this.record('denial', request.pair);
  }

  approve(request, allowed, remember) {
    const { pair, reference, one_time, limits } = request;
    const end = this.today + (limits.length === 0 && one_time ? 1 : Math.min(...limits));
    const [amended] = reference ? this.active({ ...pair, reference }) : [];
    const grant = (!reference && this.plain(request)) || this.begin(request);

    grant.end = holds(allowed, grant.scopes) ? end : Math.min(end, grant.end);
    grant.scopes = union(grant.scopes, allowed);
    this.unsave(
      request,
      request.scopes.filter((scope) => !allowed.includes(scope)),
    );
    // A saved consent is renewed only by saving all of it again, even where its grant is renewed.
    const isSavedAnew = remember && holds(request.scopes, grant.saved);
    grant.savedEnd = Math.min(grant.end, isSavedAnew ? Infinity : (grant.savedEnd ?? Infinity));
    if (remember) grant.saved = union(grant.saved, allowed);
    this.record('grant', pair, { grant, connection: grant.connection });

    if (reference) this.references.set(`${pair.client_id} ${reference}`, { subject: pair.subject, one_time });
    if (amended) this.end(Object.assign(amended, { successor: grant }), 'replaced');
    return grant;
  }

  pass(days) {
    this.today += days;
    for (const grant of this.grants) if (grant.savedEnd <= this.today) grant.saved = [];
    for (const grant of this.active({})) if (grant.end <= this.today) this.end(grant, 'expired');
  }

  withdrawGrant(grant) {
    if (isActive(grant)) this.end(grant, 'withdrawn');
  }

  withdraw(filter) {
    const grants = this.active(filter);
    for (const grant of grants) grant.status = 'withdrawn';
    for (const connection of new Set(grants.map((grant) => grant.connection)))
      this.record('revocation', connection, { connection });
  }

  forget(pair) {
    for (const grant of this.active(pair).filter(({ saved }) => saved.length > 0)) {
      grant.saved = [];
      this.record('revocation', pair);
    }
  }

  erase(subject) {
    this.withdraw({ subject });
    this.grants = this.grants.filter((grant) => grant.subject !== subject);
    this.events = this.events.map((event) =>
      event.subject === subject ? { type: event.type, client_id: event.client_id } : event,
    );
    for (const reference of this.references.values())
      if (reference.subject === subject) delete reference.subject;
  }

  private begin({ pair, resource, reference, one_time }) {
    const connection = this.active(pair)[0]?.connection ?? { ...pair };
    const grant = {
      ...pair,
      connection,
      resource,
      reference,
      one_time,
      status: 'active',
      scopes: [],
      saved: [],
    };
    this.grants.push(grant);
    return grant;
  }

  private end(grant, status) {
    const { connection } = grant;
    grant.status = status;
    this.record('grant_end', grant, { grant, connection, status });
    if (this.active({ connection }).length === 0) this.record('revocation', grant, { connection });
  }

  private unsave(request, scopes) {
    const grant = this.plain(request);
    if (grant) grant.saved = grant.saved.filter((scope) => !scopes.includes(scope));
  }

  private record(type, { subject, client_id }, rest = {}) {
    this.events.push({ type, subject, client_id, ...rest });
  }
}
