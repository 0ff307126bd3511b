import { distinctBy } from '../platform/database/batch-sql.js';

/** Whose consent, and to whom. */
export interface Parties {
  realm_id: string;
  subject: string;
  client_id: string;
}

export const partiesOf = ({ realm_id, subject, client_id }: Parties): Parties => ({
  realm_id,
  subject,
  client_id,
});

export const partiesKey = ({ realm_id, subject, client_id }: Parties): string =>
  JSON.stringify([realm_id, subject, client_id]);

/** Each pair once, and in one order, so that two transactions lock the rows that they share in that order. */
export const distinctParties = (all: Parties[]): Parties[] => distinctBy(all, partiesKey).map(partiesOf);

export const byParties = <Row extends Parties>(rows: (Row | undefined)[]): Map<string, Row> =>
  new Map(rows.flatMap((row) => (row ? [[partiesKey(row), row]] : [])));

/** Many pairs at once. Each member that is present must match. */
export interface PartiesFilter {
  realm_id: string;
  subject?: string;
  client_ids?: string[];
}

/** A filter as a condition in SQL, on the values that `filterValues` gives. */
export const MATCHES_FILTER = `realm_id = $1 AND ($2::text IS NULL OR subject = $2) AND ($3::text[] IS NULL OR client_id = ANY ($3))`;

export const filterValues = ({ realm_id, subject, client_ids }: PartiesFilter): unknown[] => [
  realm_id,
  subject,
  client_ids,
];
