/** Parses an absolute http or https URL as a browser would. One with credentials in it is refused. */
export function parseHttpUrl(value: string): URL | undefined {
  const url = /^https?:\/\/[^\p{Cc}\p{Cs}]+$/iu.test(value) ? URL.parse(value) : null;
  return url && !url.username && !url.password ? url : undefined;
}

/** A URL with further parameters. Those that are empty are left out. */
export function withQuery(url: string, parameters: Record<string, string>): string {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  return `${url}${url.includes('?') ? '&' : '?'}${query.toString()}`;
}
