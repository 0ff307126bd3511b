import { invalidRequest } from './rule.js';

export const PARAMETER_RULES = {
  'parameter.repeated': invalidRequest('A parameter is repeated')(
    'RFC 6749 §3.1',
    'Send it once. Only `resource` and `audience` may repeat.',
  ),
  'parameter.missing': invalidRequest('A parameter is missing')(
    'RFC 6749 §4.1.2.1',
    'Send the parameter that `detail` names. An empty one is absent.',
  ),
  'parameter.type': invalidRequest('A parameter is not valid')(
    'RFC 6749 §4.1.2.1',
    'Send the parameter with the type that `detail` names.',
  ),
  'parameter.limit': invalidRequest('A parameter is too long')(
    'RFC 6749 §4.1.2.1',
    'Keep the parameter within the limit that `detail` names.',
  ),
  'parameter.claims': invalidRequest('Invalid parameter: claims')(
    'OpenID Connect Core §5.5',
    'Send a JSON object whose `id_token` and `userinfo` map each claim to null or to an object.',
  ),
  'parameter.prompt': invalidRequest('Invalid parameter: prompt')(
    'OpenID Connect Core §3.1.2.1',
    'Send `none` alone, or any of `login`, `consent` and `select_account`, in lower case.',
  ),
};
