import { answering } from './rule.js';

const invalid = (description: string) => answering(400, 'invalid_request', description);

export const PARAMETER_RULES = {
  'parameter.repeated': invalid('A parameter is repeated')(
    'RFC 6749 §3.1',
    'Send it once. Only `resource` and `audience` may repeat.',
  ),
  'parameter.missing': invalid('A parameter is missing')(
    'RFC 6749 §4.1.2.1',
    'Send the parameter that `detail` names. An empty one is absent.',
  ),
  'parameter.type': invalid('A parameter is not valid')(
    'RFC 6749 §4.1.2.1',
    'Send the parameter with the type that `detail` names.',
  ),
  'parameter.claims': invalid('Invalid parameter: claims')(
    'OpenID Connect Core §5.5',
    'Send a JSON object whose `id_token` and `userinfo` map each claim to null or to an object.',
  ),
  'parameter.prompt': invalid('Invalid parameter: prompt')(
    'OpenID Connect Core §3.1.2.1',
    'Send `none` alone, or any of `login`, `consent` and `select_account`, in lower case.',
  ),
};
