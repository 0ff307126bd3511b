import { DisplayList, type Listing } from '../../oauth/display-list.js';
import { own } from '../../platform/json.js';
import type { Reader } from '../texts/languages.js';
import { fill, placeholdersOf } from '../texts/placeholders.js';
import { fallbackText, inWords, isolated, preferredText, textFor, visible } from './text.js';

/** The texts that a realm or a client has for its scopes and claims. */
interface Texted {
  scopes: DisplayList;
  claims: DisplayList;
}

/** How the client, and then the realm, lists one scope or claim. */
type Listings = (Listing | undefined)[];

/** Those that have a text of ours. Other keys begin with `scope_` too, and a scope must not take one of those. */
const STANDARD_SCOPES = ['openid', 'profile', 'email', 'address', 'phone', 'offline_access'];

/** Words the scopes and claims of one client for one reader. Undefined means "granted, but not shown". */
export class Descriptions {
  constructor(
    private readonly realm: Texted & { consent: { undescribed_scopes: 'show' | 'hide' } },
    private readonly client: Texted | undefined,
    private readonly reader: Reader,
  ) {}

  /** `supplied` is the description that came with a consent request. */
  ofScope(name: string, supplied?: string): string | undefined {
    const listings = [this.client?.scopes.find(name), this.realm.scopes.find(name)];
    const standard = STANDARD_SCOPES.includes(name)
      ? own<string>(this.reader.texts, `scope_${name}`)
      : undefined;
    const value = listings.find((each) => each && (each.value !== undefined || each.texts.size > 0))?.value;
    if (value !== undefined) return this.ofPrefixed(name, listings, supplied, value);

    const text = this.find(
      listings.map((each) => (each?.value === undefined ? each : undefined)),
      supplied ?? standard,
    );
    if (text !== undefined) return text === '' ? undefined : visible(text);
    // A scope that is described, if only for other readers, is not one that the operator chose to hide.
    const described = listings.some((each) => each?.texts.size);
    return described || this.realm.consent.undescribed_scopes === 'show' ? visible(name) : undefined;
  }

  ofClaim(name: string): string | undefined {
    const listings = [this.client?.claims.find(name), this.realm.claims.find(name)];
    const text = this.find(listings, own<string>(this.reader.texts, `claim_${name}`));
    return text === '' ? undefined : (text ?? inWords(name));
  }

  /** The value is what the person agrees to, so no text and no setting can keep it off the page. */
  private ofPrefixed(name: string, listings: Listings, supplied: string | undefined, value: string): string {
    // The client's and the realm's prefixes may differ in length, and each text is about its own value.
    const listing = listings.find((each) => each?.value !== undefined && textFor(each.texts, this.reader));
    const text = textFor(listing?.texts, this.reader) ?? supplied;
    if (text === undefined) return visible(name);
    const shown = isolated(visible(listing?.value ?? value), this.reader);
    const sentence = placeholdersOf(text).includes('value') ? text : `${text} ({value})`;
    return fill(visible(sentence), (placeholder) => (placeholder === 'value' ? shown : undefined));
  }

  /** The client's text, the realm's, the standard one; and only then the operator's English. */
  private find([clients, realms]: Listings, standard?: string): string | undefined {
    return (
      preferredText(clients?.texts, this.reader) ??
      preferredText(realms?.texts, this.reader) ??
      standard ??
      fallbackText(clients?.texts) ??
      fallbackText(realms?.texts)
    );
  }
}
