/** The flags of a command line. Each command takes only those that it declares. */
export interface Options {
  realm?: string;
  request?: string;
  compromised?: boolean;
  kid?: string;
}
