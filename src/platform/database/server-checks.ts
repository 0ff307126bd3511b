import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SEQUENCES } from '../../../migrations/index.js';
import { Settings } from '../config/settings.js';
import { missingGrant } from './faults.js';
import { READ_ONLY } from './primary.js';

/** Something about the database that the service relies on, and that is not so. */
export interface Finding {
  text: string;
  /** Whether requests would fail or get wrong answers. If not, a start only warns. */
  fatal: boolean;
}

interface SettingCheck extends Finding {
  name: string;
  holds: (value: string) => boolean;
}

export const ENCODING: SettingCheck = {
  name: 'server_encoding',
  holds: (value) => value === 'UTF8' || value === 'SQL_ASCII',
  fatal: true,
  text: "the database's encoding is not UTF8, so it cannot hold every character; restore a dump of it into one created with ENCODING 'UTF8'",
};

/** Settings that the service can neither choose for itself nor do without. docs/operations.md lists them all. */
const SETTINGS: SettingCheck[] = [
  {
    name: 'server_version_num',
    holds: (value) => Number(value) >= 130_000,
    fatal: true,
    text: 'Postgres is older than 13',
  },
  { name: 'transaction_read_only', holds: (value) => value === 'off', fatal: true, text: READ_ONLY },
  {
    name: 'DateStyle',
    holds: (value) => value.startsWith('ISO'),
    fatal: true,
    text: 'DateStyle is not ISO, though each connection asks for that',
  },
  {
    name: 'array_nulls',
    holds: (value) => value === 'on',
    fatal: true,
    text: 'array_nulls is off, so nothing can be stored in batches',
  },
  {
    name: 'fsync',
    holds: (value) => value === 'on',
    fatal: false,
    text: 'fsync is off, so a crash can lose decisions that were acknowledged',
  },
  {
    name: 'synchronous_commit',
    holds: (value) => value !== 'off',
    fatal: false,
    text: 'synchronous_commit is off, so a crash can lose decisions that were acknowledged',
  },
  ENCODING,
  {
    // It converts nothing, so UTF-8 passes through it whole.
    name: 'server_encoding',
    holds: (value) => value !== 'SQL_ASCII',
    fatal: false,
    text: "the database's encoding is SQL_ASCII, not UTF8, so Postgres does not check the text that it stores",
  },
];

const TABLE_PRIVILEGES = ['SELECT', 'INSERT', 'UPDATE', 'DELETE'];

/** What a start and `doctor` check about Postgres. */
@Injectable()
export class ServerChecks {
  constructor(
    private readonly dataSource: DataSource,
    private readonly configured: Settings,
  ) {}

  async settings(): Promise<Finding[]> {
    const rows = await this.dataSource.query<{ value: string }[]>(
      'SELECT current_setting(name) AS value FROM unnest($1::text[]) name',
      [SETTINGS.map(({ name }) => name)],
    );
    return [
      ...SETTINGS.filter(({ holds }, index) => !holds(rows[index]?.value ?? '')),
      ...(await this.standby()),
      ...(await this.connectionLimit()),
    ];
  }

  /** For a schema that is up to date. */
  async grants(): Promise<Finding[]> {
    const missing = await this.dataSource.query<{ privilege: string; objects: string; role: string }[]>(
      `SELECT privilege, string_agg(name, ', ' ORDER BY name) AS objects, quote_ident(current_user) AS role
       FROM (
         SELECT privilege, name FROM unnest($1::text[]) name, unnest($2::text[]) privilege WHERE NOT has_table_privilege(name, privilege)
         UNION ALL
         SELECT 'USAGE', name FROM unnest($3::text[]) name WHERE NOT has_sequence_privilege(name, 'USAGE, UPDATE')
       ) missing
       GROUP BY privilege ORDER BY privilege`,
      [this.tables, TABLE_PRIVILEGES, SEQUENCES],
    );
    const ofGrants = missing.map(({ privilege, objects, role }) => ({
      text: missingGrant(`${privilege} ON ${objects}`, role),
      fatal: privilege !== 'DELETE',
    }));
    return [...ofGrants, ...(await this.rowSecurity())];
  }

  private get tables(): string[] {
    return this.dataSource.entityMetadatas.map(({ tableName }) => tableName);
  }

  /** With no policy it hides every row. What a policy hides is not ours to know. */
  private async rowSecurity(): Promise<Finding[]> {
    const filtered = await this.dataSource.query<{ tables: string; fatal: boolean }[]>(
      `SELECT string_agg(name, ', ' ORDER BY name) AS tables, NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = name::regclass) AS fatal
       FROM unnest($1::text[]) name WHERE row_security_active(name) GROUP BY fatal`,
      [this.tables],
    );
    return filtered.map(({ tables, fatal }) => ({
      text: `row security applies to ${tables}, so a revocation or an erasure can miss rows; give the role BYPASSRLS`,
      fatal,
    }));
  }

  private async standby(): Promise<Finding[]> {
    const [{ unheeded }] = await this.dataSource.query<[{ unheeded: boolean }]>(
      `SELECT current_setting('synchronous_standby_names') <> '' AND current_setting('synchronous_commit') = 'local' AS unheeded`,
    );
    const text = 'synchronous_commit is local, so no commit waits for the synchronous standby';
    return unheeded ? [{ text, fatal: false }] : [];
  }

  private async connectionLimit(): Promise<Finding[]> {
    const [{ most }] = await this.dataSource.query<[{ most: number }]>(
      `SELECT least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1), current_setting('max_connections')::int) AS most
       FROM pg_roles, pg_database WHERE rolname = session_user AND datname = current_database()`,
    );
    const needed = this.configured.DATABASE_POOL_SIZE + 1;
    const text = `Postgres allows ${most} connections, and one instance needs ${needed}: DATABASE_POOL_SIZE and one more`;
    return most < needed ? [{ text, fatal: false }] : [];
  }
}
