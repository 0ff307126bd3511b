import { requestedClaims } from '../oauth/requested-claims.js';
import type { Json } from '../platform/json.js';
import type { ConsentView, ViewText } from '../presentation/consent-view.dto.js';
import type { Reader } from '../presentation/texts/languages.js';
import { fill } from '../presentation/texts/placeholders.js';
import { Descriptions } from '../presentation/wording/descriptions.js';
import { showDetail } from '../presentation/wording/details.js';
import { FieldWriter } from '../presentation/wording/fields.js';
import { formatDuration } from '../presentation/wording/formats.js';
import { isBlank, isolated, visible } from '../presentation/wording/text.js';
import type { Realm } from '../realms/realm.js';
import { type ConsentRequest, mayRemember } from './request/consent-request.js';

type Asked = Pick<
  ConsentRequest,
  | 'subject'
  | 'client_id'
  | 'client_name'
  | 'client_description'
  | 'scopes'
  | 'claims'
  | 'authorization_details'
  | 'save_consent_enabled'
  | 'approval_uri'
>;

export function viewOf(realm: Realm, request: Asked, reader: Reader): ConsentView {
  const { theme, required_scopes } = realm.consent;
  const client = realm.clients.get(request.client_id);
  const descriptions = new Descriptions(realm, client, reader);
  const scopes = request.scopes.map(({ name, description }) => ({
    name,
    description: descriptions.ofScope(name, description),
  }));
  const link = (text: string, url?: string) => (url ? [{ text, url }] : []);

  const content = {
    language: reader.language,
    direction: reader.direction,
    service_name: theme.name ?? null,
    subject: request.subject,
    client: {
      id: request.client_id,
      name: shown(request.client_name) ?? client?.document.client_name ?? visible(request.client_id),
      description: shown(request.client_description) ?? null,
    },
    scopes: scopes.flatMap(({ name, description }) =>
      description === undefined ? [] : { name, description, required: required_scopes.includes(name) },
    ),
    hidden_scopes: scopes.filter(({ description }) => description === undefined).map(({ name }) => name),
    claims: requestedClaims(request.claims).flatMap(({ name, value }) => {
      const description = descriptions.ofClaim(name);
      const fields = value === undefined ? [] : new FieldWriter(reader).rows(value as Json);
      return description === undefined ? [] : { name, description, fields };
    }),
    authorization_details: (request.authorization_details ?? []).map((detail) =>
      showDetail(detail, realm.detailTypes.get(detail.type), reader),
    ),
    save_consent_enabled: mayRemember(request),
    links: [
      ...link(reader.texts.privacy_policy, theme.privacy_policy_url),
      ...link(reader.texts.terms, theme.terms_url),
    ],
  };
  return { ...content, texts: textsOf(realm, content, reader) };
}

const shown = (text = '') => (isBlank(text) ? undefined : visible(text.trim()));

/** Advanced Identity Cloud sends a UUID for the username, which tells a person nothing. */
const OPAQUE_SUBJECT = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

function textsOf(realm: Realm, view: Omit<ConsentView, 'texts'>, reader: Reader): ConsentView['texts'] {
  const { scopes, claims, subject } = view;
  const needed: Record<ViewText, boolean> = {
    heading: true,
    signed_in_as: !OPAQUE_SUBJECT.test(subject),
    scopes_heading: scopes.length > 0,
    scopes_hint: scopes.some(({ required }) => !required),
    scope_required: scopes.some(({ required }) => required),
    claims_heading: claims.length > 0,
    nothing_listed: scopes.length + claims.length + view.authorization_details.length === 0,
    remember: view.save_consent_enabled,
    caution: true,
    allow: true,
    deny: true,
  };
  // When the server keeps the consent, our own expiry is not one that the person can count on.
  const lifetime =
    realm.consent.saved_by === 'service' ? realm.savedLifetimeSeconds(view.client.id) : undefined;
  const texts = lifetime ? { ...reader.texts, remember: reader.texts.remember_for } : reader.texts;
  const values: Record<string, string | undefined> = {
    client: isolated(view.client.name, reader),
    subject: isolated(visible(subject), reader),
    duration: lifetime ? formatDuration(lifetime, reader.formatLocale) : undefined,
  };
  const keys = (Object.keys(needed) as ViewText[]).filter((key) => needed[key]);
  return Object.fromEntries(keys.map((key) => [key, fill(texts[key], (name) => values[name])]));
}
