/** A Postgres URL, read as the driver reads it. The URL standard does not allow a socket's, which has no host. */
export class PostgresUrl {
  readonly parameters: URLSearchParams;
  private readonly start: string;
  private readonly parts: URL;
  private readonly hasHost: boolean;
  private path: string;

  constructor(text: string) {
    // The driver encodes a URL with a space or a stray % once more, and would do so to whatever is added here.
    const encoded = / |%[^\da-f]|%[\da-f][^\da-f]/i.test(text)
      ? encodeURI(text).replace(/%25(\d\d)/g, '%$1')
      : text;
    this.hasHost = URL.canParse(encoded);
    this.parts = new URL(this.hasHost ? encoded : encoded.replace('@/', '@socket/'));
    this.start = /^[^/]*\/\/[^/?#]*/.exec(encoded)?.[0] ?? '';
    this.path = this.parts.pathname;
    this.parameters = new URLSearchParams(this.parts.search);
  }

  /** What the URL says of a parameter, in its query or in its own place, or else the empty text. */
  get(name: string): string {
    const { hostname, port, username, password } = this.parts;
    const places: Record<string, string> = {
      host: this.hasHost ? hostname : '',
      port,
      user: username,
      password,
    };
    if (name === 'database') return this.path.slice(1);
    const inQuery = this.parameters.getAll(name).at(-1) ?? '';
    return inQuery || (places[name] ?? '');
  }

  set(name: string, value: string): void {
    if (name === 'database') this.path = `/${encodeURI(value)}`;
    else this.parameters.set(name, value);
  }

  get isSocket(): boolean {
    return /^(\/|%2f)/i.test(this.get('host'));
  }

  toString(): string {
    return `${this.start}${this.path}${this.parameters.size > 0 ? '?' : ''}${this.parameters.toString()}`;
  }
}
