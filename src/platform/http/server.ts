import { FastifyAdapter } from '@nestjs/platform-fastify';
import {
  type ConnectionError,
  fastify,
  type FastifyInstance,
  type FastifyReply,
  LogController,
} from 'fastify';
import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { LIMITS } from '../limits.js';
import type { Logger } from '../logger.js';
import { addBodyParsers } from './body-parsers.js';
import { readCorrelationIds } from './correlation.js';
import { PROBLEM_TYPE, sendProblem } from './problem.filter.js';
import { Problem } from './problem.js';

const REQUEST_TIMEOUT_MS = 30_000;

/** Nest is given a server, not options: it may have its own copy of Fastify, which would refuse our LogController. */
export function createHttpAdapter(logger: Logger): FastifyAdapter {
  const server = fastify({
    loggerInstance: logger,
    // Fastify's own lines have the URL, which may hold a JWT or personal data.
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'request_id' }),
    genReqId: requestId,
    childLoggerFactory: (parent, bindings, options, { headers }) =>
      parent.child(Object.assign(bindings, readCorrelationIds(headers)), options),
    http: {
      maxHeaderSize: LIMITS.headerBytes,
      // Node gives a request the longer of its two timeouts, and by default looks at them only every 30 s.
      headersTimeout: REQUEST_TIMEOUT_MS,
      connectionsCheckingInterval: 1000,
    },
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    routerOptions: { maxParamLength: LIMITS.headerBytes },
    // A GET may use up a link, which a link checker's HEAD must not do.
    exposeHeadRoutes: false,
    // A request that was already on its way at a shutdown is answered like any other.
    return503OnClosing: false,
    clientErrorHandler: (error, socket) => answerUnreadable(error, socket, logger),
    frameworkErrors: (_error, _request, reply) =>
      sendProblem(
        new Problem(400, 'malformed_request', 'The URL is not validly encoded'),
        addStandardHeaders(reply),
      ),
  }) as unknown as FastifyInstance;

  addBodyParsers(server);
  server.decorate('declaredRoutes', []);
  server.addHook('onRoute', (route) => {
    // Nest passes a route's config on to Fastify, but has no way to set its body limit.
    route.bodyLimit = route.config?.bodyLimit;
    server.declaredRoutes.push(route);
  });
  server.addHook('onRequest', (request, reply, done) => {
    void addStandardHeaders(reply);
    if (hasUtf8Escapes(request.url) || !request.routeOptions.url?.startsWith('/v1/')) done();
    else sendProblem(new Problem(400, 'malformed_request', 'The query is not percent-encoded UTF-8'), reply);
  });
  return new FastifyAdapter(server);
}

const addStandardHeaders = (reply: FastifyReply) =>
  reply.headers({
    'x-request-id': reply.request.id,
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  });

/** Fastify takes a query's value as it stands if it cannot decode it, and `m%FCller` would then name nobody. */
function hasUtf8Escapes(url: string): boolean {
  const runs = url.match(/(?:%[\da-f]{2})+/gi) ?? [];
  return runs.every((run) => isUtf8(Buffer.from(run.replaceAll('%', ''), 'hex')));
}

/** The gateway's id is kept, so that one id finds a request in both logs. */
function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w-]{8,64}$/.test(given) ? given : randomUUID();
}

function answerUnreadable(error: ConnectionError, socket: Socket, logger: Logger): void {
  if (error.code === 'ECONNRESET' || !socket.writable) {
    socket.destroy();
    return;
  }
  const problem = unreadable(error.code);
  const id = randomUUID();
  logger.info({ request_id: id, code: problem.code, detail: problem.detail }, 'problem');
  const body = JSON.stringify(problem.toDocument(id));
  const head = [
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status] ?? ''}`,
    `Content-Type: ${PROBLEM_TYPE}`,
    `Content-Length: ${Buffer.byteLength(body)}`,
    `X-Request-Id: ${id}`,
    'Connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}

function unreadable(code: string): Problem {
  if (code === 'HPE_HEADER_OVERFLOW') {
    const detail = `The URL and headers are over the limit of ${LIMITS.headerBytes} bytes`;
    return new Problem(431, 'headers_too_large', detail);
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Problem(
      408,
      'request_timeout',
      `The request took over ${REQUEST_TIMEOUT_MS / 1000} s to arrive`,
    );
  }
  return new Problem(400, 'malformed_request', 'The request is not well-formed HTTP');
}
