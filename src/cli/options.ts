/** The flags of a command line. Each command takes only those that it declares. */
export interface Options {
  realm?: string;
  request?: string;
  compromised?: boolean;
  kid?: string;
  issuer?: string;
  out?: string;
  force?: boolean;
  'without-clients'?: boolean;
}

/** The command line itself is at fault, so the exit code is 2. */
export class Misuse extends Error {}
