import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { AppModule } from '../src/app.module.js';
import { OAuthSettings } from '../src/oauth/oauth-settings.js';
import { getFields } from '../src/platform/validation/build-dto.js';

const SOURCES = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.spec.ts'))
  .map((file) => join('src', file));

const exportsOf = async (suffix) =>
  (
    await Promise.all(SOURCES.filter((file) => suffix.test(file)).map((file) => import(resolve(file))))
  ).flatMap(Object.values);

it('has no cycle of imports, of types either', () => {
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName).replace(/\.js$/, '.ts'));
  const cycles = [];
  const visited = new Set();
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const imported of importsOf(file)) visit(imported, [...path, file]);
  }
  for (const file of SOURCES) visit(file, []);
  expect(cycles).toEqual([]);
});

it('names every module in AppModule', async () => {
  const named = Reflect.getMetadata('imports', AppModule);
  const modules = await exportsOf(/^src\/[^/]+\/[^/]+\.module\.ts$/);
  expect(named.map(({ name }) => name).sort()).toEqual(modules.map(({ name }) => name).sort());
});

it('has a constraint on every field of a class that has any', async () => {
  const classes = [OAuthSettings, ...(await exportsOf(/\.(dto|document)\.ts$/))].filter((type) =>
    /^class\b/.test(String(type.prototype?.constructor)),
  );
  const isChecked = ({ constraints }) => constraints.some(({ type }) => type !== 'conditionalValidation');
  const inputs = classes
    .map((type) => [type.name, [...getFields(type)]])
    .filter(([, fields]) => fields.some(([, field]) => isChecked(field)));
  expect(inputs.length).toBeGreaterThan(30);
  expect(
    inputs.flatMap(([name, fields]) =>
      fields.filter(([, field]) => !isChecked(field)).map(([key]) => `${name}.${key}`),
    ),
  ).toEqual([]);
});

it('reads and writes each table in one module alone', () => {
  const moduleOf = (file) => file.split('/')[1];
  const texts = SOURCES.map((file) => [file, readFileSync(file, 'utf8')]);
  const tables = texts.flatMap(([file, text]) =>
    [...text.matchAll(/@Entity\('(\w+)'\)[^]*?class (\w+)/g)].map(([, name, entity]) => ({
      name,
      entity,
      owner: moduleOf(file),
    })),
  );
  expect(tables.length).toBeGreaterThan(15);
  const trespasses = tables.flatMap(({ name, entity, owner }) => {
    const use = new RegExp(`\\b${entity}\\b|\\b(FROM|INTO|UPDATE|JOIN) ${name}\\b`);
    return texts
      .filter(([file, text]) => moduleOf(file) !== owner && use.test(text))
      .map(([file]) => `${file}: ${name}`);
  });
  expect(trespasses).toEqual([]);
});

it('has no word of the product in platform', () => {
  const product =
    /^(realm|client|consent|subject|scope|rule|webhook|claim|prompt|oauth|ping|portal|issuer|dpop|mtls|fapi)s?$/;
  // The names that pg, Postgres, Fastify, undici and Prometheus have for things of their own.
  const ofLibraries =
    /(Timed|Pool|pg\.)Client|client(ErrorHandler|Factory|_?encoding| password)|prom-client/gi;
  const holdsPgClient = /database\/(connection-pool|transactions|database\.module|embedded\/ownership)\.ts$/;
  const found = SOURCES.filter((file) => file.startsWith('src/platform/')).flatMap((file) =>
    (
      readFileSync(file, 'utf8')
        .replace(ofLibraries, ' ')
        .match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? []
    )
      .map((word) => word.toLowerCase())
      .filter((word) => product.test(word) && !(word === 'client' && holdsPgClient.test(file)))
      .map((word) => `${file}: ${word}`),
  );
  expect(found).toEqual([]);
});

it('keeps each test under the name of its module, or in a suite that spans them', () => {
  const suites = [
    'browser',
    'docs',
    'faults',
    'interop',
    'package',
    'pooler',
    'support',
    'system',
    'upgrade',
  ];
  const known = [...readdirSync('src'), ...suites, 'structure.spec.ts'];
  expect(readdirSync('test').filter((name) => !known.includes(name))).toEqual([]);
});
