import type { ValidateFunction } from 'ajv';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { Refusal } from '../oauth/refusal.js';
import { hasInexactNumber, isObject, isStringList, type Json } from '../platform/json.js';
import { LIMITS } from '../platform/limits.js';
import { quote } from '../platform/quote.js';
import { labelCharacters } from '../presentation/wording/limits.js';
import type { Realm } from '../realms/realm.js';

/** RFC 9396 §2.2. */
const COMMON_LISTS = ['locations', 'actions', 'datatypes', 'privileges'];

/** A realm with no types takes any well-formed detail. Once it has some, it takes those alone. */
export function checkAuthorizationDetails(realm: Realm, details: Json): AuthorizationDetail[] {
  if (!Array.isArray(details)) throw malformed('authorization_details is not a list');
  checkSize(details);
  return details.map((item, index) => {
    const at = `authorization_details[${index}]`;
    const detail = checkShape(item, at);
    if (realm.detailTypes.size > 0) checkType(realm, detail, at);
    return detail;
  });
}

const malformed = (detail: string) => new Refusal('authorization_details.malformed', detail);

function checkSize(details: Json[]): void {
  const over = (limit: string) => {
    const detail = `authorization_details is over the limit of ${limit}`;
    return new Refusal('authorization_details.limit', detail, detail);
  };
  if (details.length > LIMITS.authorizationDetails) throw over(`${LIMITS.authorizationDetails} details`);
  if (labelCharacters(details) > LIMITS.labelCharacters)
    throw over(`${LIMITS.labelCharacters} characters of labels`);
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
  const fault = type.validate && schemaFault(type.validate, detail);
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
