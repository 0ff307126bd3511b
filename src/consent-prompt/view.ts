import { chooseSavedLifetime, type Client } from '../clients/client.js';
import type { Grant } from '../consents/grants/grant.entity.js';
import { requestedClaims } from '../oauth/requested-claims.js';
import { ifAny } from '../platform/if-any.js';
import { type ConsentView, leavesNoChoice, type ViewText } from '../presentation/consent-view.dto.js';
import { link, themeLinks } from '../presentation/page/links.js';
import type { Reader } from '../presentation/texts/languages.js';
import { fill } from '../presentation/texts/placeholders.js';
import { Descriptions } from '../presentation/wording/descriptions.js';
import { claimRows } from '../presentation/wording/fields.js';
import { formatDuration, formatEnd } from '../presentation/wording/formats.js';
import { isBlank, isolated, isOpaqueSubject, visible } from '../presentation/wording/text.js';
import type { Realm } from '../realms/realm.js';
import { detailsView } from './details-view.js';
import { standsForLookup } from './lookup/triggers.js';
import { mayRemember } from './prompt-request.js';
import type { Prompt } from './prompt.js';

/** What would come of an Allow, given what has been granted before. */
export interface Prospect {
  /** Why nothing can be granted. */
  refusal?: string;
  until?: Date | null;
  /** The end of the plain grant that it would widen without renewing it. */
  widenedUntil?: Date | null;
  /** What was chosen in the grant that it would amend. */
  chosen?: Grant['choices'];
}

export function viewOf(
  realm: Realm,
  client: Client | undefined,
  { request, lookup }: Prompt,
  prospect: Prospect,
  reader: Reader,
  now: Date,
): ConsentView {
  const { theme, required_scopes } = realm.consent;
  const descriptions = new Descriptions(realm, client, reader);
  const scopes = request.scopes.map(({ name, description }) => ({
    name,
    description: descriptions.ofScope(name, description),
  }));
  const { texts } = reader;
  const { client_uri, policy_uri, tos_uri } = client?.document ?? {};

  const content = {
    language: reader.language,
    direction: reader.direction,
    service_name: theme.name ?? null,
    subject: request.subject,
    client: {
      id: request.client_id,
      name: shown(request.client_name) ?? client?.document.client_name ?? visible(request.client_id),
      description: shown(request.client_description) ?? null,
      links: ifAny([
        ...link(texts.client_website, client_uri),
        ...link(texts.client_privacy_policy, policy_uri),
        ...link(texts.client_terms, tos_uri),
      ]),
    },
    scopes: scopes.flatMap(({ name, description }) =>
      description === undefined
        ? []
        : {
            name,
            description,
            required: required_scopes.includes(name) || standsForLookup(realm, request, lookup, name),
          },
    ),
    hidden_scopes: scopes.filter(({ description }) => description === undefined).map(({ name }) => name),
    claims: requestedClaims(request.claims).flatMap(({ name, value }) => {
      const description = descriptions.ofClaim(name);
      const fields = claimRows({ name, value }, reader);
      return description === undefined ? [] : { name, description, fields };
    }),
    ...detailsView(realm, request, lookup, prospect.chosen, reader),
    refusal: lookup?.refusal === undefined ? prospect.refusal : visible(lookup.refusal),
    grant_expires_at: prospect.until?.toISOString(),
    resource: ifAny(request.resource?.map(visible)),
    return_host: request.return_host,
    save_consent_enabled: mayRemember(realm, request, lookup),
    links: themeLinks(theme, texts),
  };
  const shownContent = content.refusal === undefined ? content : refusalAlone(content);
  return { ...shownContent, texts: textsOf(realm, client, shownContent, reader, now) };
}

type Content = Omit<ConsentView, 'texts'>;

/** A view is the record of a page, and this page has nothing of the request on it. */
function refusalAlone({
  language,
  direction,
  service_name,
  subject,
  client,
  refusal,
  links,
}: Content): Content {
  const nothing = {
    scopes: [],
    hidden_scopes: [],
    claims: [],
    authorization_details: [],
    save_consent_enabled: false,
  };
  return {
    language,
    direction,
    service_name,
    subject,
    client: { ...client, description: null, links: undefined },
    ...nothing,
    refusal,
    links,
  };
}

/** A logo is large and says nothing that the name does not, so it is added when a view is sent, and never stored. */
export const withLogo = (view: ConsentView, client?: Client): ConsentView => ({
  ...view,
  client: { ...view.client, logo: client?.document.logo },
});

const shown = (text = '') => (isBlank(text) ? undefined : visible(text.trim()));

function textsOf(
  realm: Realm,
  client: Client | undefined,
  view: Content,
  reader: Reader,
  now: Date,
): ConsentView['texts'] {
  const {
    scopes,
    claims,
    subject,
    authorization_details: details,
    resolved_details = [],
    choices = [],
  } = view;
  const canAllow = !leavesNoChoice(view);
  const inQuestion: Partial<Record<ViewText, boolean>> = {
    heading: true,
    signed_in_as: !isOpaqueSubject(subject),
    scopes_heading: scopes.length > 0,
    scopes_hint: canAllow && scopes.some(({ required }) => !required),
    scope_required: scopes.some(({ required }) => required),
    claims_heading: claims.length > 0,
    nothing_listed: [scopes, claims, details, resolved_details, choices].every((list) => list.length === 0),
    detail_include: details.some(({ optional }) => optional),
    choice_one: canAllow && choices.some(({ select }) => select === 'one'),
    choice_many: canAllow && choices.some(({ select }) => select === 'many'),
    choice_none: choices.some(
      ({ options }) => options.length > 0 && options.every(({ unavailable }) => unavailable),
    ),
    choice_empty: choices.some(({ options }) => options.length === 0),
    refusal_back: !canAllow,
    resource_heading: view.resource !== undefined,
    grant_until: view.grant_expires_at !== undefined && !leavesNoChoice(view),
    return_to: view.return_host !== undefined,
    remember: view.save_consent_enabled,
    caution: true,
    allow: true,
    deny: true,
  };
  const needed: typeof inQuestion =
    view.refusal === undefined ? inQuestion : { refusal_heading: true, refusal_back: true };
  // When the server keeps the consent, our own expiry is not one that the person can count on.
  const lifetime = realm.consent.saved_by === 'service' ? chooseSavedLifetime(realm, client) : undefined;
  const texts = lifetime ? { ...reader.texts, remember: reader.texts.remember_for } : reader.texts;
  const values: Record<string, string | undefined> = {
    client: isolated(view.client.name, reader),
    subject: isolated(visible(subject), reader),
    host: view.return_host && isolated(view.return_host, reader),
    date: view.grant_expires_at && formatEnd(new Date(view.grant_expires_at), now, reader.formatLocale),
    duration: lifetime ? formatDuration(lifetime, reader.formatLocale) : undefined,
  };
  const keys = (Object.keys(needed) as ViewText[]).filter((key) => needed[key]);
  return Object.fromEntries(keys.map((key) => [key, fill(texts[key], (name) => values[name])]));
}
