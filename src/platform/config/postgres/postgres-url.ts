import { type ConnectionOptions, parse } from 'pg-connection-string';

/** A Postgres URL that can be added to. The driver's parser reads all but the query, for which it would open files. */
export class PostgresUrl {
  readonly parameters: URLSearchParams;
  readonly fragment: string;
  private readonly start: string;
  private readonly parts: ConnectionOptions;
  private path: string;

  constructor(text: string) {
    // The driver encodes a URL with a space or a stray % once more, and would do so to whatever is added here.
    const encoded = / |%[^\da-f]|%[\da-f][^\da-f]/i.test(text)
      ? encodeURI(text).replace(/%25(\d\d)/g, '%$1')
      : text;
    const [, start = '', path = '', query = '', fragment = ''] =
      /^([^/]*\/\/[^/?#]*)([^?#]*)([^#]*)#?(.*)/s.exec(encoded) ?? [];
    [this.start, this.path, this.fragment] = [start, path, fragment];
    this.parts = parse(start + path);
    this.parameters = new URLSearchParams(query);
  }

  /** What the URL says of a parameter, in its query or in its own place, or else the empty text. */
  get(name: string): string {
    if (name === 'database') return this.path.slice(1);
    const inQuery = this.parameters.getAll(name).at(-1) ?? '';
    return inQuery || ((this.parts[name] as string | undefined) ?? '');
  }

  set(name: string, value: string): void {
    if (name === 'database') this.path = `/${encodeURI(value)}`;
    else this.parameters.set(name, value);
  }

  get isSocket(): boolean {
    return this.get('host').startsWith('/');
  }

  toString(): string {
    const query = this.parameters.size > 0 ? `?${this.parameters.toString()}` : '';
    return this.start + this.path + query + (this.fragment && `#${this.fragment}`);
  }
}

export function isPostgresUrl(text: string): boolean {
  try {
    return /^postgres(ql)?:\/\//.test(text) && !!new PostgresUrl(text);
  } catch {
    return false;
  }
}
