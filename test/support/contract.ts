import formats from 'ajv-formats';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { readFileSync } from 'node:fs';

export const OPENAPI = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));

const ajv = formats(new Ajv2020({ strict: false })).addSchema(OPENAPI, 'api');

/** The faults of a value by the schema at a place in the document. */
export function faultsAt(place, value) {
  const validate = ajv.getSchema(
    `api#/${place.map((part) => encodeURIComponent(part.replaceAll('/', '~1'))).join('/')}`,
  );
  return validate(value)
    ? []
    : validate.errors.map(
        ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
      );
}

const templates = Object.keys(OPENAPI.paths).map((path) => [
  path,
  new RegExp(`^${path.replace(/\{\w+}/g, '[^/]+')}$`),
]);

/** How a real answer differs from the OpenAPI document. Every call that a test makes goes through this. */
export function breachesOf(method, url, { status, headers, json }) {
  const verb = method.toLowerCase();
  const [path] =
    templates.find(([each, pattern]) => pattern.test(url.split('?')[0]) && verb in OPENAPI.paths[each]) ?? [];
  if (!path) return status >= 400 ? [] : ['the route is not documented'];

  const code = status < 400 ? String(status) : 'default';
  const documented = OPENAPI.paths[path][verb].responses[code];
  const type = headers.get('content-type')?.split(';')[0];
  if (!documented || (type ? !documented.content?.[type] : documented.content))
    return [`${status} as ${type} is not documented`];
  return json === undefined
    ? []
    : faultsAt(['paths', path, verb, 'responses', code, 'content', type, 'schema'], json);
}
