import { readSignedJwt } from '../../keys/jose/compact.js';
import { isResource } from '../../oauth/resource.js';
import { words } from '../../oauth/words.js';
import type { Json, JsonObject } from '../../platform/json.js';

/** The client's own request, as far as Ping's approval URI shows it. */
export class ApprovalParameters {
  private readonly query: URLSearchParams;
  /** Null for one that cannot be read. None is verified here: the server did that, and signed the URI. */
  private readonly requestObjects: (JsonObject | null)[];

  constructor(uri: string) {
    // Not parsed as a URL: an unescaped # in one value would hide every parameter after it.
    this.query = new URLSearchParams(uri.replace(/^[^?]*/, ''));
    this.requestObjects = [
      ...this.query.getAll('request').filter(Boolean).map(readRequestObject),
      ...this.query
        .getAll('request_uri')
        .filter(Boolean)
        .map(() => null),
    ];
  }

  get state(): string | undefined {
    return this.first('state');
  }

  get uiLocales(): string[] {
    return words(this.first('ui_locales'));
  }

  get resource(): string[] {
    return this.certain('resource')
      .flat()
      .filter((uri) => typeof uri === 'string')
      .filter(isResource);
  }

  /** True unless it is certain that `resource` has all that the client asked for. */
  get mayHaveOtherResources(): boolean {
    const { resource } = this;
    return this.all('resource')
      .flat()
      .some((uri) => uri !== '' && !resource.some((each) => each === uri));
  }

  /** If there are two values, either could have been slipped in through a part of the URI that is not escaped. */
  get redirectUri(): string | undefined {
    const [uri] = this.certain('redirect_uri');
    return typeof uri === 'string' && this.all('redirect_uri').every((each) => each === uri)
      ? uri
      : undefined;
  }

  /** The parameters that can name a person. */
  get hints(): JsonObject {
    const names = ['login_hint', 'id_token_hint', 'claims'];
    return Object.fromEntries(
      names.flatMap((name) =>
        this.all(name)
          .slice(0, 1)
          .map((value) => [name, value]),
      ),
    );
  }

  /** Older Ping releases leave the client's authorization details out of the consent request. */
  get hasDetails(): boolean {
    return this.all('authorization_details').some(
      (details) => !['""', '[]', '"[]"'].includes(JSON.stringify(details)),
    );
  }

  /** True unless it is certain that the client did not send `prompt=consent`. */
  get mayInsistOnConsent(): boolean {
    const asks = (prompt: Json) => typeof prompt !== 'string' || /consent/.test(prompt);
    return this.requestObjects.includes(null) || this.all('prompt').some(asks);
  }

  /** The request object's values come before the query's (OpenID Connect Core §6.3.3). */
  private all(name: string): Json[] {
    const inObjects = this.requestObjects.map((claims) => claims?.[name] ?? null);
    return [...inObjects.filter((value) => value !== null), ...this.query.getAll(name)];
  }

  /** Beside a request object the server may have ignored the query, so then that proves nothing. */
  private certain(name: string): Json[] {
    const [object, ...others] = this.requestObjects;
    if (object === undefined) return this.query.getAll(name);
    return object && others.length === 0 && name in object ? [object[name] ?? null] : [];
  }

  private first(name: string): string | undefined {
    return this.all(name).find((value): value is string => typeof value === 'string' && value !== '');
  }
}

function readRequestObject(jwt: string): JsonObject | null {
  try {
    return readSignedJwt(jwt).claims;
  } catch {
    return null;
  }
}
