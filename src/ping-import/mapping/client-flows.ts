import { TOKEN_GRANT_TYPES } from '../../oauth/grant-types.js';
import { grantTypesFor, normalResponseType, RESPONSE_TYPES } from '../../oauth/response-types.js';
import { words } from '../../oauth/words.js';
import { quote } from '../../platform/quote.js';
import type { Draft } from '../draft.js';
import type { Attributes } from './attributes.js';
import type { ProviderRules } from './provider.js';

const GRANT_TYPES: string[] = [...TOKEN_GRANT_TYPES, 'implicit'];

/**
 * Ping allows a flow only if the provider and the client both do. An empty list is written too, since leaving it out
 * would allow the code flow.
 */
export function mapFlows(client: Attributes, provider: ProviderRules): Draft {
  const supported = (name: string, listed: string[], known: string[]) => {
    const unknown = listed.filter((type) => !known.includes(type));
    if (unknown.length > 0)
      client.remarks.changed.add(`${name} has ${quote(unknown)}, which Consentry does not support.`);
    return [...new Set(listed.filter((type) => known.includes(type)))];
  };

  const grants = client.words('grantTypes');
  if (!grants) client.remarks.changed.add('It has no grantTypes, so it gets authorization_code alone.');
  const grantTypes = supported('grantTypes', grants ?? ['authorization_code'], GRANT_TYPES).filter(
    (type) => provider.grantTypes?.includes(type) ?? true,
  );
  if (grantTypes.includes('password') && (provider.passwordJourney ?? 'Login') !== 'Login')
    client.remarks.unenforced.add(
      'passwordGrantAuthService names the journey of a password grant. Consentry gives default_journey, which is Login.',
    );

  const responses = (client.words('responseTypes') ?? ['code']).map(normalResponseType);
  const responseTypes = supported('responseTypes', responses, RESPONSE_TYPES).filter(
    (type) =>
      words(type).every((word) => provider.responseTypes?.includes(word) ?? true) &&
      grantTypesFor(words(type)).every((needed) => grantTypes.includes(needed)),
  );
  return { grant_types: grantTypes, response_types: responseTypes };
}
