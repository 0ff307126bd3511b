import { hash, randomUUID } from 'node:crypto';
import type { Claim, Connection, Details, EventFacts, View, Wording, Words } from './earlier-shapes.js';

export interface EarlierConnection extends Connection {
  saved: { id: string; scopes: string[]; claims: Claim[] } | null;
  /** Whether its client has `implied_consent`. */
  implied: boolean | null;
}

export interface GrantEvent {
  id: string;
  of_connection: string;
  occurred_at: Date;
  facts: EventFacts;
}

export type NewGrant = ReturnType<ConnectionSplitter['grant']>;

/** Of scopes, and of claims. 0.1.0 could add a claim's value with every payment. */
const MOST_IN_A_PLAIN_GRANT = 5000;

/**
 * Splits one connection into grants. Each approval that had details is a grant of its own, which its event describes
 * whole. Whatever else the connection held is one plain grant. Nothing is invented: where an event has passed the
 * retention, its details become a grant without scopes, and its scopes stay in the plain one.
 */
export class ConnectionSplitter {
  private readonly plain = { scopes: new Map<string, string>(), claims: new Map<string, Claim>() };
  private readonly inOwnGrants = {
    scopes: new Set<string>(),
    claims: new Set<string>(),
    times: new Set<number>(),
  };
  private readonly words: Record<'scopes' | 'claims', Map<string, Words>>;
  private readonly plainEvents: { first?: Date; last?: GrantEvent } = {};
  /** The plain approvals that added something, from the last that was about all that came before it. */
  private proofs: string[] = [];
  private clientName?: string;
  private abridged: boolean;

  constructor(private readonly connection: EarlierConnection) {
    const byName = (words: Words[]) => new Map(words.map((each) => [each.name, each]));
    this.words = { scopes: byName(connection.wording.scopes), claims: byName(connection.wording.claims) };
    this.clientName = connection.wording.client_name;
    this.abridged = connection.abridged;
  }

  /** Takes the connection's events, oldest first. Gives the event's own grant, if it is one. */
  add(event: GrantEvent): NewGrant[] {
    const { id, occurred_at, facts } = event;
    if ((facts.connection_id ?? this.connection.id) !== this.connection.id) return [];
    const view = facts.shown && 'language' in facts.shown ? facts.shown : undefined;
    const wording = view ? wordingOf(view, facts) : { scopes: [], claims: [] };
    this.clientName = wording.client_name ?? this.clientName;

    for (const list of ['scopes', 'claims'] as const)
      for (const words of wording[list])
        if (words.description !== undefined || !this.words[list].has(words.name))
          this.words[list].set(words.name, words);

    // 0.1.0 granted the details as they were requested, and did not record them a second time.
    const authorization_details = facts.granted_authorization_details ?? facts.authorization_details;
    if (authorization_details?.length || facts.resolved_details || facts.choices) {
      for (const scope of facts.scopes) this.inOwnGrants.scopes.add(scope);
      for (const claim of facts.claims) this.inOwnGrants.claims.add(JSON.stringify(claim));
      this.inOwnGrants.times.add(occurred_at.getTime());
      const own = this.grant(occurred_at, { ...facts, authorization_details }, wording);
      return [
        {
          ...own,
          event_ids: [id],
          scopes: facts.scopes,
          claims: facts.claims,
          resource: view?.resource ?? [],
        },
      ];
    }

    const size = () => this.plain.scopes.size + this.plain.claims.size;
    const before = size();
    this.widen(facts);
    if (size() === facts.scopes.length + facts.claims.length) this.proofs = [id];
    else if (size() > before) this.proofs = [...this.proofs.slice(-499), id];
    this.plainEvents.first ??= occurred_at;
    this.plainEvents.last = event;
    return [];
  }

  /** The grants that no event has described. */
  rest(): NewGrant[] {
    const { id, scopes, claims, transactions, saved, implied, first_granted_at, last_granted_at } =
      this.connection;
    const { times } = this.inOwnGrants;
    const withoutEvents = transactions
      .filter(({ granted_at }) => !times.has(Date.parse(granted_at)))
      .map((each) =>
        this.grant(new Date(each.granted_at), each, {
          client_name: this.clientName,
          scopes: [],
          claims: [],
          details: each.shown,
        }),
      );

    const rest = {
      scopes: scopes.filter((scope) => this.plain.scopes.has(scope) || !this.inOwnGrants.scopes.has(scope)),
      claims: claims.filter(
        (claim) =>
          this.plain.claims.has(JSON.stringify(claim)) || !this.inOwnGrants.claims.has(JSON.stringify(claim)),
      ),
    };
    const ofEvents = { scopes: [...this.plain.scopes.values()], claims: [...this.plain.claims.values()] };
    this.plain.scopes.clear();
    this.plain.claims.clear();
    for (const part of [rest, ofEvents, saved]) if (part) this.widen(part);

    const { first, last } = this.plainEvents;
    const isEmpty =
      this.plain.scopes.size + this.plain.claims.size === 0 && !last && !saved && !this.abridged;
    if (isEmpty && times.size + withoutEvents.length > 0) return withoutEvents;

    const plainScopes = [...this.plain.scopes.values()];
    const plainClaims = [...this.plain.claims.values()];
    const wordsFor = (list: 'scopes' | 'claims', names: string[]) =>
      [...new Set(names)]
        .flatMap((name) => this.words[list].get(name) ?? [])
        .map((words) => ({ ...words, at: last_granted_at.getTime() }));
    const wording = {
      client_name: this.clientName,
      scopes: wordsFor('scopes', plainScopes),
      claims: wordsFor(
        'claims',
        plainClaims.map(({ name }) => name),
      ),
    };
    const granted_at = first && times.has(first_granted_at.getTime()) ? first : first_granted_at;
    const wasAsked = !!last || !!saved || transactions.length > 0 || this.clientName !== undefined;
    const plain = {
      ...this.grant(granted_at, {}, wording),
      // The connection has the latest words for all that it holds.
      wording: { ...wording, at: last_granted_at.getTime() },
      ...(saved && { id: saved.id }),
      plain_key: hash('sha256', id, 'base64url'),
      source: implied && !wasAsked ? 'implied' : 'person',
      event_ids: this.proofs,
      updated_at: times.has(last_granted_at.getTime()) ? (last?.occurred_at ?? granted_at) : last_granted_at,
      scopes: plainScopes,
      claims: plainClaims,
      abridged: this.abridged,
    };
    return [...withoutEvents, plain];
  }

  grant(
    at: Date,
    { authorization_details = [], resolved_details = [], choices = {} }: Details,
    wording: Wording,
  ) {
    const { id: connection_id, realm_id, subject, client_id } = this.connection;
    return {
      id: randomUUID() as string,
      realm_id,
      subject,
      client_id,
      connection_id,
      plain_key: null as string | null,
      source: 'person',
      event_ids: [] as string[],
      granted_at: at,
      updated_at: at,
      scopes: [] as string[],
      claims: [] as Claim[],
      resource: [] as string[],
      authorization_details,
      resolved_details,
      kind: JSON.stringify([
        ...new Set([...authorization_details, ...resolved_details].map(({ type }) => type)),
      ]),
      choices,
      wording: { ...wording, at: at.getTime() },
      abridged: false,
    };
  }

  private widen({ scopes, claims }: Pick<EventFacts, 'scopes' | 'claims'>): void {
    for (const scope of scopes) this.plain.scopes.set(scope, scope);
    for (const claim of claims) this.plain.claims.set(JSON.stringify(claim), claim);
    for (const items of [this.plain.scopes, this.plain.claims])
      for (const oldest of items.keys()) {
        if (items.size <= MOST_IN_A_PLAIN_GRANT) break;
        items.delete(oldest);
        this.abridged = true;
      }
  }
}

function wordingOf(view: View, { scopes, claims, declined_details = [], choices = {} }: EventFacts): Wording {
  const { language, direction } = view;
  const wordsFor = (names: string[], shown: Words[]) =>
    [...new Set(names)].map((name) => ({
      name,
      description: shown.find((each) => each.name === name)?.description,
      language,
    }));
  const details = [
    ...(view.resolved_details ?? []),
    ...view.authorization_details.filter((_, index) => !declined_details.includes(index)),
  ];
  const made = (view.choices ?? []).flatMap(({ id, label, detail, options }) => {
    const chosen = options
      .filter((option) => Object.hasOwn(choices, id) && choices[id]?.some((each) => each.id === option.id))
      .map(({ label, description }) => ({ label, description }));
    const place = details.findIndex(
      (each) => detail !== undefined && each === view.authorization_details[detail],
    );
    return chosen.length > 0 ? { label, detail: place < 0 ? undefined : place, options: chosen } : [];
  });
  return {
    client_name: view.client.name,
    scopes: wordsFor(scopes, view.scopes),
    claims: wordsFor(
      claims.map(({ name }) => name),
      view.claims,
    ),
    details: {
      language,
      direction,
      details: details.map((each) => ({ ...each, optional: undefined })),
      choices: made,
    },
  };
}
