// Prints the OpenAPI document. "npm run docs:generate" keeps openapi/openapi.json the same as this.
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { readFileSync } from 'node:fs';
import { AppModule, type Surroundings } from './app.module.js';
import { buildOpenApiDocument } from './platform/openapi/openapi-document.js';

const about = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string; description: string };
const tags = ['Operations', 'Public', 'Decisions', 'Authorizations', 'Consent', 'Administration'];

// A preview makes no providers, so it needs neither settings nor a database.
const app = await NestFactory.create(AppModule.within({} as Surroundings), new FastifyAdapter(), {
  preview: true,
  logger: ['error'],
});
console.log(JSON.stringify(buildOpenApiDocument(app, { ...about, tags }), null, 2));
