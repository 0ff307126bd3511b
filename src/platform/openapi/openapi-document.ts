import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, getSchemaPath, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { STATUS_CODES } from 'node:http';
import { ProblemDocument } from '../http/problem.dto.js';
import { PROBLEM_TYPE } from '../http/problem.filter.js';
import { refTo } from './decorators.js';
import { EXAMPLE } from './example.js';

/** The parts of the document that this file works on. */
interface Schema {
  $ref?: string;
  title?: string;
  anyOf?: Schema[];
  properties?: Record<string, Schema | undefined>;
  items?: Schema;
  required?: string[];
  default?: unknown;
  additionalProperties?: unknown;
  example?: unknown;
  [EXAMPLE]?: unknown;
}
interface Message {
  description?: string;
  content?: Record<string, { schema: Schema; example?: unknown }>;
}
interface Operation {
  security?: unknown[];
  parameters: { required: boolean; schema: Schema }[];
  requestBody?: Message;
  responses: Record<string, Message>;
}

const tokenFrom = (variable: string) =>
  ({ type: 'http', scheme: 'bearer', description: `One of ${variable}` }) as const;

/** Describes an application's routes. Only a build has the types and comments that the Swagger plugin adds to classes. */
export function buildOpenApiDocument(
  app: INestApplication,
  about: { version: string; description: string; tags: string[] },
): OpenAPIObject {
  const builder = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('Consentry')
    .setVersion(about.version)
    .setDescription(about.description)
    .setLicense('Apache-2.0', 'https://www.apache.org/licenses/LICENSE-2.0')
    .addServer('.')
    .addSecurity('service', tokenFrom('SERVICE_TOKENS'))
    .addSecurity('admin', tokenFrom('ADMIN_TOKENS'));
  for (const tag of about.tags) builder.addTag(tag);

  const document = SwaggerModule.createDocument(app, builder.build(), {
    autoTagControllers: false,
    extraModels: [ProblemDocument],
    operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}.${method}`,
  });
  const schemas = (document.components?.schemas ?? {}) as Record<string, Schema>;
  for (const methods of Object.values(document.paths))
    for (const operation of Object.values(methods) as Operation[]) complete(operation, schemas);
  for (const schema of Object.values(schemas)) {
    if (schema.properties) tighten(schema);
  }
  return {
    ...document,
    paths: Object.fromEntries(Object.entries(document.paths).sort(([a], [b]) => (a < b ? -1 : 1))),
  };
}

/** Unknown keys are refused in a body, and an answer has none. A field that has a default may be left out. */
function tighten(schema: Schema): void {
  schema.additionalProperties = false;
  schema.required = schema.required?.filter((name) => schema.properties?.[name]?.default === undefined);
  schema[EXAMPLE] = undefined;
}

/** Adds what holds for every route: it may fail with a problem document, and its messages show examples. */
function complete(operation: Operation, schemas: Record<string, Schema>): void {
  const { responses, requestBody = {} } = operation;
  operation.security ??= [];
  for (const parameter of operation.parameters) parameter.required &&= parameter.schema.default === undefined;
  responses.default = {
    description: 'An error',
    content: { [PROBLEM_TYPE]: { schema: refTo(ProblemDocument) }, ...responses.default?.content },
  };
  for (const [status, response] of Object.entries(responses))
    response.description = STATUS_CODES[status] ?? response.description;
  for (const { content = {} } of [requestBody, ...Object.values(responses)])
    for (const media of Object.values(content)) {
      media.example = findExample(media.schema, schemas);
      media.schema = withComponents(media.schema, schemas);
    }
}

/** Moves each schema that has a title to the components, under that name. */
function withComponents({ title, ...schema }: Schema, schemas: Record<string, Schema>): Schema {
  if (title === undefined)
    return { ...schema, anyOf: schema.anyOf?.map((each) => withComponents(each, schemas)) };
  schemas[title] = schema;
  return { $ref: getSchemaPath(title) };
}

function findExample(schema: Schema | undefined, schemas: Record<string, Schema>): unknown {
  if (schema?.$ref) return schemas[schema.$ref.replace(/.*\//, '')]?.[EXAMPLE];
  if (schema?.anyOf) return findExample(schema.anyOf[0], schemas);
  const itemOfPage = schema?.properties?.items?.items;
  return itemOfPage ? { items: [findExample(itemOfPage, schemas)], next_cursor: null } : schema?.example;
}
