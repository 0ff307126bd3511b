import { OAUTH_LIMITS } from '../../oauth/limits.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { canonicalJson } from '../../platform/canonical-json.js';
import type { Json } from '../../platform/json.js';
import type { Grant } from './grant.entity.js';
import type { Words } from './wording.js';

/** All that some grants give together. */
export interface Summary extends Pick<Grant, 'scopes' | 'claims' | 'wording' | 'abridged'> {
  /** Those that give more than scopes and claims: a payment, say, or access to accounts. Equal ones are here once. */
  detailed: Grant[];
}

export function summarize(grant: Grant): Summary {
  const { scopes, claims, wording, abridged, authorization_details, resolved_details, choices } = grant;
  const hasDetails = [authorization_details, resolved_details, Object.keys(choices)].some(
    ({ length }) => length > 0,
  );
  return { scopes, claims, wording, abridged, detailed: hasDetails ? [grant] : [] };
}

/**
 * A person may make a payment a day for years, and each can bring a scope, a claim's value or a detail of its own. So a
 * summary holds the latest of each kind, and payments do not push out an earlier grant of access to accounts.
 */
interface Room<Item> {
  keyOf: (item: Item) => string;
  kindOf?: (item: Item) => string;
  mostOfAKind: number;
}

const SCOPES: Room<string> = { keyOf: (name) => name, mostOfAKind: OAUTH_LIMITS.scopes };

const CLAIMS: Room<RequestedClaim> = {
  keyOf: (claim) => JSON.stringify(claim),
  kindOf: ({ name }) => name,
  mostOfAKind: OAUTH_LIMITS.ofAKindInConnection,
};

const DETAILS: Room<Grant> = {
  keyOf: ({ authorization_details, resolved_details, choices }) =>
    canonicalJson([authorization_details, resolved_details, JSON.stringify(choices)] as Json),
  kindOf: ({ kind }) => kind,
  mostOfAKind: OAUTH_LIMITS.ofAKindInConnection,
};

/** All that several grants give, which come oldest first. What was granted twice is there once, in its latest words. */
export function combine(grants: Summary[]): Summary {
  const all = <Item>(pick: (grant: Summary) => Item[]) => grants.flatMap(pick);
  const scopes = latest(
    all((grant) => grant.scopes),
    SCOPES,
  );
  const claims = latest(
    all((grant) => grant.claims),
    CLAIMS,
  );
  const details = latest(
    all((grant) => grant.detailed),
    DETAILS,
  );
  const named = grants
    .map(({ wording }) => wording)
    .sort(byAt)
    .findLast(({ client_name }) => client_name !== undefined);
  return {
    scopes: scopes.kept,
    claims: claims.kept,
    detailed: details.kept.sort(byTime),
    wording: {
      client_name: named?.client_name,
      at: named?.at,
      scopes: latestWords(
        scopes.kept,
        all(({ wording }) => wording.scopes),
      ),
      claims: latestWords(
        claims.kept.map(({ name }) => name),
        all(({ wording }) => wording.claims),
      ),
    },
    abridged: [...grants, scopes, claims, details].some(({ abridged }) => abridged),
  };
}

/** The latest of some grants that there is room for, equal ones too. They come oldest first. */
export const latestGrants = (grants: Grant[]): Grant[] =>
  latest(grants, { ...DETAILS, keyOf: ({ id }) => id }).kept;

const byAt = (a: { at?: number }, b: { at?: number }) => (a.at ?? 0) - (b.at ?? 0);
const byTime = (a: Grant, b: Grant) => a.granted_at.getTime() - b.granted_at.getTime();

/** The latest distinct items that there is room for, in the order in which they first came. The very latest always fits. */
function latest<Item>(
  items: Item[],
  { keyOf, kindOf, mostOfAKind }: Room<Item>,
): { kept: Item[]; abridged: boolean } {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  const kept = new Map<string, Item>();
  const counts = new Map<string | undefined, number>();
  let size = 0;
  for (const { item, key } of keyed.toReversed()) {
    const kind = kindOf?.(item);
    const count = counts.get(kind) ?? 0;
    if (kept.has(key) || count === mostOfAKind) continue;
    const grown = size + JSON.stringify(item).length;
    if (kept.size > 0 && grown > OAUTH_LIMITS.connectionListCharacters) continue;
    kept.set(key, item);
    counts.set(kind, count + 1);
    size = grown;
  }
  const keys = new Set(keyed.map(({ key }) => key));
  return { kept: [...keys].flatMap((key) => kept.get(key) ?? []), abridged: kept.size < keys.size };
}

/** What the person has once been shown stays on their page, even if a later grant hid it. */
function latestWords(names: string[], words: Words[]): Words[] {
  const shown = words.filter(({ description }) => description !== undefined).sort(byAt);
  const byName = new Map([...words, ...shown].map((each) => [each.name, each]));
  return [...new Set(names)].flatMap((name) => byName.get(name) ?? []);
}
