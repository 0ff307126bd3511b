import type { DisplayList } from '../../oauth/display-entry.js';
import { own } from '../../platform/json.js';
import type { Reader } from '../texts/languages.js';
import { fallbackText, inWords, preferredText, visible } from './text.js';

/** The texts that a realm or a client has for its scopes and claims. */
interface Texted {
  scopes: DisplayList;
  claims: DisplayList;
}

/** Words the scopes and claims of one client for one reader. Undefined means "granted, but not shown". */
export class Descriptions {
  constructor(
    private readonly realm: Texted & { consent: { undescribed_scopes: 'show' | 'hide' } },
    private readonly client: Texted | undefined,
    private readonly reader: Reader,
  ) {}

  /** `supplied` is the description that came with a consent request. */
  ofScope(name: string, supplied?: string): string | undefined {
    const lists = [this.client?.scopes, this.realm.scopes];
    const text = this.find(name, lists, supplied ?? own<string>(this.reader.texts, `scope_${name}`));
    if (text !== undefined) return text === '' ? undefined : visible(text);
    // A scope that is described, if only for other readers, is not one that the operator chose to hide.
    const described = lists.some((list) => list?.get(name)?.size);
    return described || this.realm.consent.undescribed_scopes === 'show' ? visible(name) : undefined;
  }

  ofClaim(name: string): string | undefined {
    const lists = [this.client?.claims, this.realm.claims];
    const text = this.find(name, lists, own<string>(this.reader.texts, `claim_${name}`));
    return text === '' ? undefined : (text ?? inWords(name));
  }

  /** The client's text, the realm's, the standard one; and only then the operator's English. */
  private find(name: string, lists: (DisplayList | undefined)[], standard?: string): string | undefined {
    const [clients, realms] = lists.map((list) => list?.get(name));
    return (
      preferredText(clients, this.reader) ??
      preferredText(realms, this.reader) ??
      standard ??
      fallbackText(clients) ??
      fallbackText(realms)
    );
  }
}
