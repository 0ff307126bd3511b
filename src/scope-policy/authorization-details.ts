import type { ValidateFunction } from 'ajv';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import { Refusal } from '../oauth/refusal.js';
import { hasInexactNumber, isObject, isStringList, type Json } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { OutOfTime, withinTime } from '../platform/time-limit.js';
import { formatPath } from '../platform/validation/fault.js';
import { limitPassedBy } from '../presentation/wording/limits.js';
import type { Realm } from '../realms/realm.js';
import { readDetailTerms } from './detail-terms.js';

/** RFC 9396 §2.2. */
const COMMON_LISTS = ['locations', 'actions', 'datatypes', 'privileges'];

/** What a refusal calls the list, or the detail at an index. */
export type DetailNamer = (...index: number[]) => string;

/** A realm with no types takes any well-formed detail. Once it has some, it takes those alone. */
export function checkAuthorizationDetails(
  realm: Realm,
  details: Json,
  name: DetailNamer = (...index) => formatPath(['authorization_details', ...index]),
): AuthorizationDetail[] {
  if (!Array.isArray(details)) throw malformed(`${name()} is not a list`);
  checkSize(details, name());
  const checked = withinSchemaTime(realm, details, name(), () =>
    details.map((item, index) => {
      const at = name(index);
      const detail = checkShape(item, at);
      if (realm.detailTypes.size > 0) checkType(realm, detail, at);
      return detail;
    }),
  );
  readDetailTerms(realm, checked);
  return checked;
}

const malformed = (detail: string) => new Refusal('authorization_details.malformed', detail);

function over(list: string, limit: string): Refusal {
  const detail = `${list} is over the limit of ${limit}`;
  return new Refusal('authorization_details.limit', detail, detail);
}

function checkSize(details: Json[], list: string): void {
  if (details.length > OAUTH_LIMITS.authorizationDetails)
    throw over(list, `${OAUTH_LIMITS.authorizationDetails} details`);
  const limit = limitPassedBy(details);
  if (limit) throw over(list, limit);
}

/** A time limit starts a thread, which costs more than checking this much against a schema that cannot run away. */
const UNTIMED_KIB = 2;

/** All the details of a request share one limit, so a hundred of them cannot take a hundred times as long. */
function withinSchemaTime<T>({ detailTypes }: Realm, details: Json[], list: string, check: () => T): T {
  const schemas = details.flatMap((detail) =>
    isObject(detail) && typeof detail.type === 'string' ? (detailTypes.get(detail.type)?.schema ?? []) : [],
  );
  if (schemas.length === 0) return check();
  const kib = Buffer.byteLength(JSON.stringify(details)) / 1024;
  if (kib <= UNTIMED_KIB && !schemas.some(({ mayRunAway }) => mayRunAway)) return check();

  const limitMs = OAUTH_LIMITS.schemaMs + Math.floor(kib * OAUTH_LIMITS.schemaMsPerKib);
  try {
    return withinTime(limitMs, check);
  } catch (error) {
    throw error instanceof OutOfTime ? over(list, `${limitMs} ms for checking against schemas`) : error;
  }
}

function checkShape(detail: Json, at: string): AuthorizationDetail {
  if (!isObject(detail)) throw malformed(`${at} is not an object`);
  const { type, identifier = '' } = detail;
  if (typeof type !== 'string' || type.trim() === '') throw malformed(`${at} has no type`);
  if (typeof identifier !== 'string') throw malformed(`${at}.identifier is not a string`);
  const notList = COMMON_LISTS.find((name) => name in detail && !isStringList(detail[name]));
  if (notList) throw malformed(`${at}.${notList} is not a list of strings`);
  if (hasInexactNumber(detail)) throw malformed(`${at} has a number too long to be read exactly`);
  return { ...detail, type };
}

function checkType({ detailTypes }: Realm, detail: AuthorizationDetail, at: string): void {
  const type = detailTypes.get(detail.type);
  if (!type) {
    const found = `${at}.type is ${quote(detail.type)}; the realm has ${quote([...detailTypes.keys()])}`;
    throw new Refusal('authorization_details.type', found, `${at} has an unknown type`);
  }
  const fault = type.schema && schemaFault(type.schema.validate, detail);
  if (fault)
    throw new Refusal(
      'authorization_details.schema',
      `${at} ${fault}`,
      `${at} does not fit the schema of its type`,
    );
}

/** Names the place in the schema, not in the detail, whose member names may be personal and would be logged. */
function schemaFault(validate: ValidateFunction, detail: AuthorizationDetail): string | undefined {
  try {
    const [error] = validate(detail) ? [] : (validate.errors ?? []);
    return error && `fails ${error.schemaPath}: ${error.message ?? ''}`;
  } catch {
    // Ajv's comparison of objects calls their valueOf and toString, which a client can overwrite.
    return 'has a member that cannot be compared';
  }
}
