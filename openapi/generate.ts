import { readFileSync } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { parse } from 'yaml';
import { RULES } from '../src/oauth/rules/catalogue.js';
import { ClientDocument } from '../src/realms/documents/client.document.js';
import { RealmDocument } from '../src/realms/documents/realm.document.js';
import { fromDocument, fromShortForm, ref } from './schemas.js';

const { operations, schemas } = parse(readFileSync('openapi/operations.yaml', 'utf8'), { merge: true });
const { version, description } = JSON.parse(readFileSync('package.json', 'utf8'));

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));
const exampleOf = (name) =>
  schemas[name]?.example ?? Object.values(operations).find(({ takes }) => takes === name).example;
const json = (schema, example) => ({ 'application/json': { schema, example } });

/** The whole document, for the routes of a running application. It throws if the two lists of routes differ. */
export function generate(routes) {
  const paths = {};
  const unused = new Set(Object.keys(operations));
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    const name = `${route.method} ${path}`;
    if (!unused.delete(name)) throw new Error(`operations.yaml lacks ${name}`);
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, operations[name]) };
  }
  if (unused.size > 0) throw new Error(`There is no route ${[...unused].join(', ')}`);
  return {
    openapi: '3.1.0',
    info: {
      title: 'Consentry',
      version,
      description,
      license: { name: 'Apache-2.0', identifier: 'Apache-2.0' },
    },
    servers: [{ url: '.' }],
    tags: [...new Set(Object.values(operations).map(({ tag }) => tag))].map((name) => ({ name })),
    paths: Object.fromEntries(Object.entries(paths).sort(([a], [b]) => (a < b ? -1 : 1))),
    components: {
      securitySchemes: mapValues({ service: 'SERVICE_TOKENS', admin: 'ADMIN_TOKENS' }, (variable) => ({
        type: 'http',
        scheme: 'bearer',
        description: `One of ${variable}`,
      })),
      schemas: {
        ...mapValues(schemas, (schema) => fromShortForm(schema, schemas)),
        ...mapValues({ RealmDocument, ClientDocument }, fromDocument),
        Rule: { type: 'string', description: 'Later releases may add rules.', enum: Object.keys(RULES) },
      },
    },
  };
}

function operationOf(route, written) {
  const { status = [200], tag, summary } = written;
  return {
    operationId: route.name,
    tags: [tag],
    summary,
    security: { public: [], service: [{ service: [] }, { admin: [] }], admin: [{ admin: [] }] }[route.access],
    parameters: parametersOf(route, written),
    requestBody: bodyOf(route, written),
    responses: {
      ...Object.fromEntries(
        status.map((code) => [code, { description: STATUS_CODES[code], content: answerOf(route, written) }]),
      ),
      default: { description: 'An error', content: errorsOf(route, written) },
    },
  };
}

function parametersOf({ path, query }, written) {
  const text = { type: 'string' };
  const inQuery = query
    ? Object.entries(fromDocument(query).properties)
    : (written.query ?? []).map((name) => [name, text]);
  return [
    ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ({ name, in: 'path', required: true, schema: text })),
    ...inQuery.map(([name, schema]) => ({ name, in: 'query', schema })),
  ];
}

function bodyOf({ body }, { form, takes, example }) {
  if (form) {
    const schema = { type: 'object', properties: mapValues(form, () => ({ type: 'string' })) };
    return { required: true, content: { 'application/x-www-form-urlencoded': { schema, example: form } } };
  }
  return body || takes
    ? { required: true, content: json(takes ? ref(takes) : fromDocument(body), example) }
    : undefined;
}

const isEvaluation = ({ decides, access }) => decides && access !== 'public';

function answerOf(route, { content, gives, lists }) {
  if (content) return Object.fromEntries(content.map((type) => [type, { schema: {} }]));
  if (lists) {
    const page = fromShortForm({ members: { items: `${lists}[]`, next_cursor: 'string | null' } });
    return json(page, { items: [exampleOf(lists)], next_cursor: null });
  }
  if (!gives) return undefined;
  return json(
    isEvaluation(route) ? { anyOf: [ref(gives), ref(schemas[gives].refusal ?? 'Refusal')] } : ref(gives),
    exampleOf(gives),
  );
}

function errorsOf(route, { content = [] }) {
  return {
    'application/problem+json': { schema: ref('Problem'), example: exampleOf('Problem') },
    ...(route.decides && !isEvaluation(route) && json(ref('OAuthError'), exampleOf('OAuthError'))),
    ...(content.includes('text/html') && { 'text/html': { schema: {} } }),
  };
}
