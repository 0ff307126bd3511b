import { createParamDecorator, type ExecutionContext, Param } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { isObject, type JsonObject } from '../json.js';
import { identifier } from '../validation/checks.js';
import { type DocumentClass, readDocument, type ReadOptions } from '../validation/document.js';
import { invalid, Problem } from './problem.js';

export function validated<T extends object>(
  type: DocumentClass<T>,
  input: unknown,
  options?: ReadOptions,
): T {
  const { document, faults } = readDocument(type, input, options);
  if (faults.length > 0) throw invalid(faults);
  return document;
}

export function jsonBodyOf({ body, headers }: FastifyRequest): JsonObject {
  if (body === undefined) return {};
  if (!/^application\/json\b/i.test(headers['content-type'] ?? '')) {
    throw new Problem(415, 'unsupported_media_type', 'The body must be application/json');
  }
  if (!isObject(body)) throw invalid(['the body must be a JSON object']);
  return body;
}

/** Nest would take a bare class for a pipe, so the document's class travels in a wrapper. */
function input(part: 'body' | 'query', read: (type: DocumentClass, request: FastifyRequest) => object) {
  const decorator = createParamDecorator(({ type }: { type: DocumentClass }, context: ExecutionContext) =>
    read(type, context.switchToHttp().getRequest<FastifyRequest>()),
  );
  return (type: DocumentClass): ParameterDecorator =>
    (controller, method, index) => {
      // The OpenAPI document is generated from this.
      Reflect.defineMetadata(`consentry:${part}`, type, controller, method ?? '');
      decorator({ type })(controller, method, index);
    };
}

/** Parameter decorators that hand a route one part of its request as a validated document. */
export const ValidBody = input('body', (type, request) => validated(type, jsonBodyOf(request)));
export const ValidQuery = input('query', (type, request) =>
  validated(type, request.query, { fromText: true }),
);

/** A path parameter that Postgres can store and compare. */
export const IdentifierParam = (name: string): ParameterDecorator =>
  Param(name, {
    transform(value: string): string {
      const complaints = identifier(value);
      if (complaints.length > 0) throw invalid(complaints.map((complaint) => name + complaint));
      return value;
    },
  });
