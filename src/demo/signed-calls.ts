import { fastify, type FastifyInstance } from 'fastify';
import { createHmac, randomBytes } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { sameSecret } from '../platform/secrets.js';

/** A server for calls that are signed as Standard Webhooks are. It passes on only those that verify. */
export class SignedCalls {
  private readonly key = randomBytes(32);
  private readonly server: FastifyInstance = fastify({ forceCloseConnections: true });
  private url = '';

  static async start(answerTo: (body: unknown) => object): Promise<SignedCalls> {
    const calls = new SignedCalls();
    const { server } = calls;
    server.addContentTypeParser('application/json', { parseAs: 'string' }, (_, text, done) =>
      done(null, text),
    );
    server.post<{ Body: string }>('/', ({ headers, body }, reply) =>
      calls.isSigned(headers, body) ? answerTo(JSON.parse(body)) : reply.status(401).send(),
    );
    calls.url = await server.listen({ host: '127.0.0.1', port: 0 });
    return calls;
  }

  /** What a realm needs in order to call it. */
  get settings(): { url: string; secret: string } {
    return { url: this.url, secret: `whsec_${this.key.toString('base64')}` };
  }

  stop(): Promise<undefined> {
    return this.server.close();
  }

  private isSigned(headers: IncomingHttpHeaders, body: string): boolean {
    const signed = [headers['webhook-id'], headers['webhook-timestamp'], body].join('.');
    const expected = `v1,${createHmac('sha256', this.key).update(signed).digest('base64')}`;
    return sameSecret(String(headers['webhook-signature']), expected);
  }
}
