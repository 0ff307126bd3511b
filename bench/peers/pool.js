import pg from 'pg';

/** Of the service's size, and keeping its connections for as long. */
export const openPool = () =>
  new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10, idleTimeoutMillis: 120_000 });
