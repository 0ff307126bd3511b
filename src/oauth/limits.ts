const KIB = 1024;

/** What one OAuth request may hold. Past a limit the answer is quick and names it. */
export const OAUTH_LIMITS = {
  inflatedJwtBytes: 32 * KIB,
  scopes: 500,
  claims: 500,
  authorizationDetails: 100,
  /** The values of `resource` in one request, and likewise of `audience`. */
  resources: 100,
  /** RFC 9110 §4.1 asks everyone to take URIs of 8,000 octets. */
  resourceBytes: 8 * KIB,
  /** Parameters that are only handed on. A `login_hint` may be a JWT. */
  parameterBytes: { auth_chain: KIB, login_hint: 8 * KIB, ui_locales: 8 * KIB },
  /** A client's or a scope's description, in a consent request. A name has the limit of an identifier. */
  descriptionBytes: 16 * KIB,
  /** In one answer to a lookup. */
  choices: 20,
  options: 1000,
  /** The labels of all rows that details or claims make on a page, together. */
  labelCharacters: 256 * KIB,
  /** The values that details or claims put on a page. A thousand payments of nine fields each fit. */
  shownValues: 10_000,
  /** Their labels and values once escaped. A value counts twice, so a plain text that fills a body fits. */
  shownBytes: 768 * KIB,
  /** Processor time to check a request's details against their schemas: this much, and more for each KiB of them. */
  schemaMs: 40,
  schemaMsPerKib: 2,
  /** Parsing an international host name takes time by the square of its length. DNS allows 253 characters. */
  hostCharacters: 1024,
  /** Reading an RSA exponent takes time by the square of its length. OpenSSL verifies with none that is over 512. */
  rsaExponentCharacters: 1024,
  /** A client's certificates as text, in whatever form a gateway wrote them. */
  certificateChainBytes: 48 * KIB,
  certificatesInChain: 8,
  subjectNameCharacters: 2 * KIB,
  dpopProofBytes: 8 * KIB,
  /** In one connection: the values of one claim, or the transactions of one type. */
  ofAKindInConnection: 100,
  /** Each of a connection's lists, as JSON. */
  connectionListCharacters: 512 * KIB,
} as const;
