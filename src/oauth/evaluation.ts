import { applyDecorators, type ExceptionFilter, HttpCode, Post, type Type, UseFilters } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { Access } from '../platform/http/access.js';
import { EvaluationFilter } from './refusal.filters.js';

/** Has a route's answers counted as allowed or refused. */
export const Decides = (): MethodDecorator => RouteConfig({ decides: true });

/** A service route that evaluates a request, and answers 200 whether it allows or refuses it. */
export const Evaluation = (path: string, filter: Type<ExceptionFilter> = EvaluationFilter): MethodDecorator =>
  applyDecorators(Post(path), HttpCode(200), Decides(), Access('service'), UseFilters(filter));
