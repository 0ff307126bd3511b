import { isDeepStrictEqual } from 'node:util';
import { isObject, type Json, type JsonObject } from '../platform/json.js';
import type { RequestedClaim } from './requested-claim.dto.js';

/** OpenID Connect Core §5.5 has the first two; Ping also writes the third. */
const DESTINATIONS = ['id_token', 'userinfo', 'user_info'];

/** Flattens a `claims` object. A member outside the known destinations is further information to show. */
export function requestedClaims(claims: JsonObject): RequestedClaim[] {
  const byName = new Map<string, RequestedClaim[]>();
  for (const claim of Object.entries(claims).flatMap(claimsOfMember)) {
    const namesakes = byName.get(claim.name) ?? [];
    if (!namesakes.some((other) => isDeepStrictEqual(other, claim)))
      byName.set(claim.name, [...namesakes, claim]);
  }
  return [...byName.values()].flat();
}

function claimsOfMember([member, content]: [string, Json]): RequestedClaim[] {
  if (!DESTINATIONS.includes(member)) return [claim(member, content)];
  if (isObject(content)) return Object.entries(content).map(([name, request]) => claim(name, request));
  return content === null ? [] : [claim(member, content)];
}

function claim(name: string, request: Json): RequestedClaim {
  const value = isObject(request) ? readConstraint(request) : request;
  return value === null ? { name } : { name, value };
}

/** OpenID Connect Core §5.5.1. Whether a claim is essential changes nothing that the person is asked. */
function readConstraint(request: JsonObject): Json {
  const members = Object.entries(request).filter(
    ([key, value]) => !(key === 'essential' && typeof value === 'boolean') && !isEmpty(value),
  );
  const [first, ...others] = members;
  if (!first) return null;
  return others.length === 0 && ['value', 'values'].includes(first[0])
    ? first[1]
    : Object.fromEntries(members);
}

const isEmpty = (value: Json) => value === null || (Array.isArray(value) && value.length === 0);
