import { applyDecorators, type Type } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { invalid } from '../../platform/http/problem.js';
import { isObject, type Json, type JsonObject } from '../../platform/json.js';
import { getFields } from '../../platform/validation/build-dto.js';
import { Fault, type Path } from '../../platform/validation/fault.js';
import type { Nesting } from '../../platform/validation/nested.js';

export interface SecretOptions {
  /**
   * Its name among the sealed values of the whole realm or client; by default, the property's. Stored rows have these
   * names, so they never change.
   */
  sealedAs?: string | ((owner: JsonObject, property: string) => string);
  /** The secret that has replaced this one. When that changes again this one goes, since both may have leaked. */
  replacedBy?: string;
  /** The property with the URL that gets this secret as it is. Whoever changes that URL must know the secret. */
  sentTo?: string;
  /** Its receiver decodes it from base64. */
  base64?: boolean;
}

const SECRET = Symbol('secret');

/** The property is stored encrypted, is never returned, and is kept by a PUT that leaves it out. */
export const Secret = (options: SecretOptions = {}): PropertyDecorator =>
  applyDecorators(Reflect.metadata(SECRET, options), ApiProperty({ writeOnly: true }));

/** The values of a document's secrets, by their sealed names. */
export type Secrets = Record<string, Json | undefined>;

/** A place for a secret in a document, whether or not it has one. */
interface SecretField extends SecretOptions {
  owner: JsonObject;
  property: string;
  path: Path;
  name: string;
}

/** Takes the secrets out of an instance of a document's class. It leaves out a realm's clients, which have their own. */
export function splitSecrets(document: object): { visible: JsonObject; secrets: Secrets } {
  const { visible, fields } = extractSecrets(document);
  const secrets = Object.fromEntries(
    [...fields].map(([name, { owner, property }]) => [name, owner[property]]),
  );
  return { visible, secrets };
}

export const hideSecrets = (document: object): JsonObject => extractSecrets(document).visible;

export const restoreSecrets = (type: Type<object>, visible: JsonObject, secrets: Secrets): JsonObject =>
  mapSecrets(type, visible, ({ name }) => secrets[name]);

/** Adds to a PUT's body the stored secrets that it leaves out. One that it gives as null stays null. */
export function keepSecrets(body: JsonObject, stored?: object): JsonObject {
  if (!stored) return body;
  const { fields } = extractSecrets(stored);
  return mapSecrets(stored.constructor as Type<object>, body, (field) => {
    const { owner, property, path, name, replacedBy, sentTo } = field;
    const before = fields.get(name)?.owner;
    if (property in owner || before?.[property] === undefined) return owner[property];

    const changes = (other: string) => other in owner && owner[other] !== before[other];
    if (sentTo && changes(sentTo))
      throw invalid([new Fault(path, `must be given again, or be null, when ${sentTo} changes`)]);
    return replacedBy && changes(replacedBy) ? undefined : before[property];
  });
}

export function extractSecrets(document: object): { visible: JsonObject; fields: Map<string, SecretField> } {
  const json = JSON.parse(JSON.stringify({ ...document, clients: undefined })) as JsonObject;
  const fields = new Map<string, SecretField>();
  const visible = mapSecrets(document.constructor as Type<object>, json, (field) => {
    if (fields.has(field.name)) throw new Error(`Two secrets are sealed as ${field.name}`);
    fields.set(field.name, field);
    return undefined;
  });
  return { visible, fields };
}

type Replace = (field: SecretField) => Json | undefined;

/** Copies a document's JSON with each secret, at any depth, replaced. The JSON need not be valid yet. */
function mapSecrets(type: Type<object>, owner: JsonObject, replace: Replace, at: Path = []): JsonObject {
  const copy = { ...owner };
  for (const [property, { nesting }] of getFields(type)) {
    const options = Reflect.getMetadata(SECRET, type.prototype as object, property) as
      SecretOptions | undefined;
    const path = [...at, property];
    if (options) {
      const { sealedAs = property } = options;
      const name = typeof sealedAs === 'string' ? sealedAs : sealedAs(owner, property);
      const value = replace({ ...options, owner, property, path, name });
      if (value === undefined) Reflect.deleteProperty(copy, property);
      else copy[property] = value;
    } else if (nesting && owner[property]) {
      copy[property] = mapNested(nesting, owner[property], replace, path);
    }
  }
  return copy;
}

function mapNested({ type, shape }: Nesting, value: Json, replace: Replace, path: Path): Json {
  const map = (item: Json, at: Path) => (isObject(item) ? mapSecrets(type, item, replace, at) : item);
  if (shape === 'list' && Array.isArray(value))
    return value.map((item, index) => map(item, [...path, index]));
  if (shape === 'map' && isObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item, [...path, key])]));
  return map(value, path);
}
