import { Controller, Get, Header, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Access } from '../http/access.js';
import { notFound } from '../http/problem.js';
import { own } from '../json.js';
import { sha256 } from '../secrets.js';
import { AnswersAs, AnswersWithPage } from './decorators.js';

const OPENAPI = new URL('../../../openapi/openapi.json', import.meta.url);
const ASSETS = { 'swagger-ui.css': 'text/css', 'swagger-ui-bundle.js': 'text/javascript' };

// Every address is relative, so the page works behind a path prefix.
const SCRIPT = "SwaggerUIBundle({ url: 'openapi.json', dom_id: '#ui' })";
const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Consentry API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<div id="ui"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script>${SCRIPT}</script>
</html>`;
const POLICY = `default-src 'self' data:; style-src 'self' 'unsafe-inline'; script-src 'self' 'sha256-${sha256(SCRIPT, 'base64')}'; frame-ancestors 'none'`;

/** The OpenAPI document, and Swagger UI for it. */
@Controller()
@ApiTags('Operations')
export class ApiDocsController {
  /** This document */
  @Get('openapi.json')
  @AnswersAs('application/json')
  @Header('content-type', 'application/json')
  @Access('public')
  document(): Promise<string> {
    return readFile(OPENAPI, 'utf8');
  }

  /** Swagger UI */
  @Get('docs')
  @AnswersWithPage()
  @Header('content-type', 'text/html; charset=utf-8')
  @Header('content-security-policy', POLICY)
  @Access('public')
  page(): string {
    return PAGE;
  }

  /** A file of Swagger UI */
  @Get('docs/:asset')
  @AnswersAs(...Object.values(ASSETS))
  @Access('public')
  async asset(@Param('asset') name: string, @Res() reply: FastifyReply): Promise<void> {
    const type = own(ASSETS, name);
    if (!type) throw notFound('such file');
    const content = await readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`));
    await reply.type(`${type}; charset=utf-8`).header('cache-control', 'max-age=3600').send(content);
  }
}
