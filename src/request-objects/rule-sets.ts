import type { Client } from '../clients/client.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { normalResponseType } from '../oauth/response-types.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';
import type { RequestObject } from './request-object.js';

// Each rule set turns a request object, and the parameters sent beside it, into the effective parameters.

const parametersIn = ({ claims }: RequestObject) =>
  Parameters.of(claims).without('iss', 'aud', 'exp', 'nbf', 'iat', 'jti');

export function ruleSetFor(
  realm: Realm,
  client: Client,
  object: RequestObject,
  outside: Parameters,
): 'oidc' | 'jar' {
  const { profile, document } = realm;
  if (
    profile.fapi !== undefined ||
    document.request_objects.processing === 'jar' ||
    client.document.require_signed_request_object
  )
    return 'jar';
  return [outside, parametersIn(object)].some((params) => params.words('scope').includes('openid'))
    ? 'oidc'
    : 'jar';
}

/** RFC 9101 §6.3: the signed object is the only source. */
export function byJarRules({ id }: Client, object: RequestObject): Parameters {
  if (!object.signed)
    throw new Refusal(
      'request_object.unsigned',
      'the request object is not signed, and the JAR or PAR rules apply',
    );
  if (object.claims.client_id !== id) throw anotherClient(id, object);
  return parametersIn(object);
}

/** OpenID Connect Core §6.3.3: the object's values come before the query's. */
export function byOidcRules({ id }: Client, object: RequestObject, outside: Parameters): Parameters {
  const inside = parametersIn(object);
  if (inside.has('client_id') && object.claims.client_id !== id) throw anotherClient(id, object);
  const validAsJar = object.signed && inside.has('client_id');
  const advice = validAsJar ? '; it would pass as a JAR request, with request_objects.processing: jar' : '';

  const [outer, inner = outer] = [outside, inside].map((params) => params.text('response_type'));
  if (outer === undefined || normalResponseType(outer) !== normalResponseType(inner ?? '')) {
    throw new Refusal(
      'request_object.response_type',
      `response_type is ${quote(outer)} outside and ${quote(inner)} inside${advice}`,
    );
  }
  if (!outside.words('scope').includes('openid'))
    throw new Refusal('request_object.openid', `openid is inside the request object alone${advice}`);
  return withOpenId(outside.without('request', 'request_uri').overlaidWith(inside));
}

/** It is an OpenID request even if the object's own `scope` leaves `openid` out. */
function withOpenId(params: Parameters): Parameters {
  const scopes = params.words('scope');
  return scopes.includes('openid')
    ? params
    : params.overlaidWith(Parameters.of({ scope: ['openid', ...scopes].join(' ') }));
}

/** RFC 9126 §3. `outside` is without the client's credentials. Ping lets the object's response_type replace one beside it. */
export function byParRules(client: Client, object: RequestObject, outside: Parameters): Parameters {
  const [extra] = outside.without('request', 'client_id', 'response_type').names;
  if (extra !== undefined) {
    throw new Refusal(
      'par.extra_parameter',
      `${quote(extra)} is sent beside a request object`,
      `Invalid parameter ${extra.slice(0, 64)}`,
    );
  }
  return byJarRules(client, object);
}

const anotherClient = (id: string, { claims }: RequestObject) =>
  new Refusal(
    'request_object.client_id',
    `client_id in the request object is ${quote(claims.client_id)}; expected ${quote(id)}`,
  );
