import type { Client } from '../clients/client.js';
import { clientNameOf, type Connection } from '../consents/connections/connection.entity.js';
import type { Grant } from '../consents/grants/grant.entity.js';
import type { DetailsAsShown, Words } from '../consents/grants/wording.js';
import type { Reader } from '../presentation/texts/languages.js';
import { Descriptions } from '../presentation/wording/descriptions.js';
import { showDetail } from '../presentation/wording/details.js';
import { claimRows } from '../presentation/wording/fields.js';
import { formatDate } from '../presentation/wording/formats.js';
import type { ShownField } from '../presentation/wording/shown.dto.js';
import type { Realm } from '../realms/realm.js';

interface Day {
  iso: string;
  text?: string;
}

/** A connection as text: in the words that the person was shown, or in today's if our page did not ask them. */
export interface ConnectionView {
  id: string;
  client: { id: string; name: string; logo?: string; implied?: boolean };
  first: Day;
  last: Day;
  scopes: Words[];
  claims: (Words & { fields: ShownField[] })[];
  /** Those that have details, the latest first. */
  grants: (DetailsAsShown & { day: Day })[];
  abridged: boolean;
  remembered: boolean;
}

export function connectionView(
  realm: Realm,
  client: Client | undefined,
  connection: Connection,
  reader: Reader,
): ConnectionView {
  const { id, client_id, scopes, claims, detailed, wording, abridged, remembered } = connection;
  const today = new Descriptions(realm, client, reader);
  const shown = (names: string[], stored: Words[], describe: (name: string) => string | undefined) => {
    const byName = new Map(stored.map((words) => [words.name, words]));
    return [...new Set(names)]
      .map((name) => byName.get(name) ?? { name, description: describe(name), language: reader.language })
      .filter(({ description }) => description !== undefined);
  };
  const valuesOf = (claimName: string) =>
    claims.flatMap((claim) => (claim.name === claimName ? claimRows(claim, reader) : []));
  const claimNames = claims.map(({ name }) => name);

  return {
    id,
    client: {
      id: client_id,
      name: clientNameOf(connection, client),
      logo: client?.document.logo,
      implied: client?.document.implied_consent,
    },
    first: dayOf(connection.first_granted_at, reader),
    last: dayOf(connection.last_granted_at, reader),
    scopes: shown(scopes, wording.scopes, (name) => today.ofScope(name)),
    claims: shown(claimNames, wording.claims, (name) => today.ofClaim(name)).map((words) => ({
      ...words,
      fields: valuesOf(words.name),
    })),
    grants: detailed.toReversed().map((granted) => ({
      ...(granted.wording.details ?? inTodaysWords(realm, granted, reader)),
      day: dayOf(granted.granted_at, reader),
    })),
    abridged,
    remembered,
  };
}

/** The reader's time zone is unknown, so this is the day in UTC. */
function dayOf(time: Date, { formatLocale }: Reader): Day {
  const iso = time.toISOString().slice(0, 10);
  return { iso, text: formatDate(iso, formatLocale) };
}

const inTodaysWords = (
  { detailTypes }: Realm,
  { authorization_details }: Grant,
  reader: Reader,
): DetailsAsShown => ({
  language: reader.language,
  direction: reader.direction,
  details: authorization_details.map((detail) => showDetail(detail, detailTypes.get(detail.type), reader)),
  choices: [],
});
