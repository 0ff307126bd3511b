import { resolved } from './schema-forms.js';
import { schemaLosses } from './schema-losses.js';

const METHODS = ['get', 'put', 'post', 'delete', 'patch', 'head', 'options'];

/** All that a caller of the release could rely on and today's OpenAPI document lacks. Additions are no loss. */
export function apiLosses(released, today) {
  const routes = routesOf(today);
  const losses = [...routesOf(released)].flatMap(([route, was]) => {
    const faults = routes.has(route) ? routeLosses({ released, today }, was, routes.get(route)) : ['is gone'];
    return faults.map((fault) => `${route}: ${fault}`);
  });
  return [...new Set(losses)];
}

function routesOf(document) {
  const routes = new Map();
  for (const [path, item] of Object.entries(document.paths)) {
    for (const method of METHODS.filter((each) => each in item)) {
      const { operationId, parameters = [], requestBody, responses = {} } = item[method];
      const all = [...(item.parameters ?? []), ...parameters].map((each) => resolved(document, each));
      routes.set(`${method.toUpperCase()} ${path}`, {
        operationId,
        parameters: new Map(all.map((each) => [`${each.in} parameter ${each.name}`, each])),
        body: resolved(document, requestBody) ?? {},
        responses: new Map(Object.entries(responses).map(([code, each]) => [code, resolved(document, each)])),
      });
    }
  }
  return routes;
}

function routeLosses(documents, was, is) {
  const request = { ...documents, isRequest: true };
  return [
    ...(is.operationId === was.operationId ? [] : [`operationId ${was.operationId} is gone`]),
    ...parameterLosses(request, was.parameters, is.parameters),
    ...(is.body.required && !was.body.required ? ['now requires a body'] : []),
    ...contentLosses(request, was.body, is.body, 'request'),
    ...[...was.responses].flatMap(([code, response]) =>
      is.responses.has(code)
        ? contentLosses(documents, response, is.responses.get(code), `response ${code}`)
        : [`response ${code} is gone`],
    ),
  ];
}

function parameterLosses(sides, was, is) {
  return [
    ...[...was].flatMap(([name, { schema = {} }]) =>
      is.has(name) ? schemaLosses(sides, schema, is.get(name).schema ?? {}, name) : [`${name} is gone`],
    ),
    ...[...is]
      .filter(([name, { required }]) => required && !was.get(name)?.required)
      .map(([name]) => `now requires ${name}`),
  ];
}

function contentLosses(sides, was, is, place) {
  return Object.entries(was.content ?? {}).flatMap(([type, { schema = {} }]) =>
    is.content?.[type]
      ? schemaLosses(sides, schema, is.content[type].schema ?? {}, `${place} body`)
      : [`${place} as ${type} is gone`],
  );
}
