import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { getServer } from '../platform/http/fastify-members.js';
import { sendProblem } from '../platform/http/problem.filter.js';
import { methodNotAllowed } from '../platform/http/problem.js';

/** RFC 9110 §15.5.6: a path that other methods have is a 405. Under `/v1`, callers have been told 404 and may rely on it. */
@Injectable()
export class WrongMethods implements OnModuleInit {
  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    getServer(this.host)?.addHook('preHandler', (request, reply, done) => {
      const allowed = request.is404 && request.url.startsWith('/realms/') ? listMethods(request) : [];
      if (allowed.length > 0) sendProblem(methodNotAllowed(allowed), reply);
      else done();
    });
  }
}

function listMethods({ server, url }: FastifyRequest): string[] {
  // `/par` has a GET only so that the OpenAPI document can say that it is refused.
  const candidates = /^\/realms\/[^/]+\/par(\?|$)/.test(url) ? ['POST'] : ['GET', 'POST'];
  return candidates.filter((method) => Boolean(server.findRoute({ method, url })));
}
