import { applyDecorators, type ExceptionFilter, HttpCode, Post, type Type, UseFilters } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiCreatedResponse } from '@nestjs/swagger';
import { Access } from '../platform/http/access.js';
import { AlsoFailsAs, AnswersAnyOf, type Union } from '../platform/openapi/decorators.js';
import { OAuthError, RefusalDocument } from './evaluation.dto.js';
import { EvaluationFilter, OAuthErrorFilter } from './refusal.filters.js';

/** Has a route's answers counted as allowed or refused. */
const Decides = () => RouteConfig({ decides: true });

/** How a route's refusals are written. */
interface Refusals {
  filter: Type<ExceptionFilter>;
  type: Type;
}

/** A service route that evaluates a request. It answers 200 whether it allows it, with one of `answers`, or refuses it. */
export const Evaluation = (
  path: string,
  answers: (Type | Union)[],
  refusals: Refusals = { filter: EvaluationFilter, type: RefusalDocument },
): MethodDecorator =>
  applyDecorators(
    Post(path),
    HttpCode(200),
    Decides(),
    Access('service'),
    UseFilters(refusals.filter),
    AnswersAnyOf(...answers, refusals.type),
  );

/** A public route that takes a push from another server. It answers 201, or an OAuth error. */
export const Push = (path: string, answer: Type): MethodDecorator =>
  applyDecorators(
    Post(path),
    Decides(),
    Access('public'),
    UseFilters(OAuthErrorFilter),
    ApiCreatedResponse({ type: answer }),
    AlsoFailsAs('application/json', OAuthError),
  );
