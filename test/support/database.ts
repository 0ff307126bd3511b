import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject, onTestFinished, vi } from 'vitest';

export async function sql(url, text, values = undefined) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

export async function emptyDatabase(options = '') {
  const url = new URL(inject('postgresUrl'));
  const name = `test_${randomBytes(8).toString('hex')}`;
  await sql(url.href, `CREATE DATABASE ${name} ${options}`);
  url.pathname = name;
  return url.href;
}

/** Every row of every table as text, for tests of what must not be stored. */
export async function dump(url) {
  const tables = await sql(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const rows = await Promise.all(
    tables.map(({ tablename }) => sql(url, `SELECT t::text FROM ${tablename} t`)),
  );
  return rows
    .flat()
    .map(({ t }) => t)
    .join('\n');
}

/** Runs a statement in a transaction that stays open, and so keeps its locks, until `release` or the end of the test. */
export async function holding(url, text, values = undefined) {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query('BEGIN');
  await client.query(text, values);
  return { release: () => client.query('COMMIT') };
}

const WAITING = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;

/** How many of the service's statements are waiting for a lock. */
export const lockWaiters = async (url) => (await sql(url, WAITING)).length;

/** A login waits for a lock only 20 ms at a time, so this looks often, on one connection. */
export async function untilLockWait(url) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await vi.waitUntil(async () => (await client.query(WAITING)).rowCount > 0, {
      interval: 2,
      timeout: 30_000,
    });
  } finally {
    await client.end();
  }
}

/** The SQL that gives each of some saved consents its connection and its grant, after they were inserted in bulk. */
export const CONNECT_SAVED_CONSENTS = `
  INSERT INTO connections SELECT id, realm_id, subject, client_id, created_at, updated_at FROM saved_consents;
  INSERT INTO grants SELECT grant_id, realm_id, subject, client_id, id, id, 'person', '[]', created_at, updated_at,
    to_json(scopes), claims, '[]', '[]', '[]', '{}', '{"scopes":[],"claims":[]}', false, 'active', NULL, false FROM saved_consents;`;
