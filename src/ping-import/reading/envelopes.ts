import { isObject, type Json, type JsonObject, own } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { readAttributes, type Entity, hasSettings } from './entity.js';
import { isInGroupsFolder, realmAt, type RealmName, realmOfFolder } from './realm-name.js';

/** An entity's body, with what its envelope says of it. */
interface Enclosed {
  body: Json;
  realm?: RealmName;
  id?: Json;
  type?: Json;
  isGroup?: boolean;
  isGlobal?: boolean;
}

const KINDS: Record<string, 'provider' | 'client' | 'agent'> = {
  'oauth-oidc': 'provider',
  OAuth2Provider: 'provider',
  OAuth2Client: 'client',
  OAuth2Clients: 'client',
  RemoteConsentAgent: 'agent',
};

/** For a body without a type, such as one that was written to be sent to Ping. */
const TELLTALES = [
  ['advancedOAuth2Config', 'provider'],
  ['coreOAuth2ClientConfig', 'client'],
  ['remoteConsentRedirectUrl', 'agent'],
] as const;

const FRODO_KINDS = ['application', 'agent', 'agentGroup', 'service'];

export const mentionsEntity = (text: string): boolean =>
  [...Object.keys(KINDS), ...TELLTALES.map(([name]) => name)].some((name) => text.includes(`"${name}"`));

/**
 * The entities in a file's JSON, and a few words for each sort of thing in it that is not one. Thousands of frodo's clients
 * may have the same copy of the provider, so `copies` remembers those met in any file so far.
 */
export function openEnvelope(
  content: Json,
  file: string,
  copies: Set<string>,
): { entities: Entity[]; others: string[] } {
  const entities: Entity[] = [];
  const others = new Set<string>();
  for (const enclosed of listEnclosed(content, file, others)) {
    const entity = toEntity(enclosed, file);
    if (typeof entity === 'string') others.add(entity);
    else entities.push(entity);

    const copy = isObject(enclosed.body) ? enclosed.body._provider : undefined;
    if (typeof entity === 'string' || !isObject(copy)) continue;
    const attributes = readAttributes(copy);
    if (!hasSettings(attributes)) continue;
    const text = JSON.stringify([entity.realm, ...attributes]);
    if (!copies.has(text)) entities.push({ ...entity, kind: 'provider', id: '', attributes, isCopy: true });
    copies.add(text);
  }
  return { entities, others: [...others] };
}

function listEnclosed(content: Json, file: string, others: Set<string>): Enclosed[] {
  const place = { realm: realmOfFolder(file), isGroup: isInGroupsFolder(file) };
  if (!isObject(content)) return Array.isArray(content) ? content.map((body) => ({ ...place, body })) : [];
  if (Array.isArray(content.result)) return content.result.map((body) => ({ ...place, body }));
  if (isObject(content.metadata) && isObject(content.data))
    return [openAmster(content.metadata, content.data)];
  if (isObject(content.realm)) {
    if (content.global) others.add('the global configuration');
    return Object.entries(content.realm).flatMap(([key, realm]) =>
      isObject(realm) ? openFrodo(realm, { key }, others) : [],
    );
  }
  const isFrodo = !('_type' in content) && FRODO_KINDS.some((kind) => isObject(content[kind]));
  return isFrodo ? openFrodo(content, place.realm, others) : [{ ...place, body: content }];
}

/** File-based configuration has the same envelope. */
function openAmster({ realm, entityType, entityId, uid }: JsonObject, body: JsonObject): Enclosed {
  return {
    body,
    realm: typeof realm === 'string' ? realmAt(realm) : undefined,
    id: entityId,
    type: entityType,
    isGroup: [entityType, uid].some(
      (text) => typeof text === 'string' && /Groups?$|ou=agentgroup,/i.test(text),
    ),
    isGlobal: typeof uid === 'string' && /ou=GlobalConfig,/i.test(uid),
  };
}

function openFrodo(byKind: JsonObject, realm: RealmName | undefined, others: Set<string>): Enclosed[] {
  return Object.entries(byKind).flatMap(([kind, byId]) => {
    if (kind === 'meta' || !isObject(byId)) return [];
    if (!FRODO_KINDS.includes(kind)) {
      if (Object.keys(byId).length > 0) others.add(quote(kind));
      return [];
    }
    return Object.entries(byId).map(([id, body]) => ({
      body,
      id,
      realm: realm ?? readLocation(body),
      isGroup: kind === 'agentGroup',
    }));
  });
}

/** frodo notes in a service which realm it came from. */
const readLocation = (body: Json) =>
  isObject(body) && typeof body.location === 'string' ? realmAt(body.location) : undefined;

function toEntity({ body, realm, isGroup, isGlobal, ...envelope }: Enclosed, file: string): Entity | string {
  if (!isObject(body)) return "JSON that is not Ping's";
  const written = (isObject(body._type) ? body._type._id : undefined) ?? envelope.type;
  const type = typeof written === 'string' ? written : '';
  const kind = own(KINDS, type) ?? TELLTALES.find(([name]) => name in body)?.[1];
  if (type === 'RemoteConsentService')
    return "Ping's built-in example of a consent service, which is no agent";
  if (!kind) return type ? `the type ${quote(type)}` : 'JSON that is no provider, client or consent agent';
  if (kind === 'provider' && (isGlobal || 'defaults' in body))
    return "the global provider, which is no realm's";

  const attributes = readAttributes(body);
  if (!hasSettings(attributes)) return `a node with no settings, which is no ${kind}`;
  if (kind === 'provider') return { kind, id: '', attributes, file, realm };
  const id = [body._id, envelope.id].find((each) => typeof each === 'string' && each !== '');
  return {
    kind: isGroup ? `${kind} group` : kind,
    id: typeof id === 'string' ? id : '',
    attributes,
    file,
    realm,
  };
}
