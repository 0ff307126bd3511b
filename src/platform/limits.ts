const KIB = 1024;

/** What one request may cost. Past a limit the answer is quick and names it. */
export const LIMITS = {
  /** A URL can carry a JWT with another inside it, which Node's default of 16 KiB would cut off. */
  headerBytes: 64 * KIB,
  bodyBytes: 256 * KIB,
  adminBodyBytes: 1024 * KIB,
  fetchedBytes: 256 * KIB,
  fetchSeconds: 5,
  jsonDepth: 32,
  /** Two identifiers may share one index entry, which Postgres caps at about 2,700 bytes. */
  identifierBytes: 1024,
} as const;
