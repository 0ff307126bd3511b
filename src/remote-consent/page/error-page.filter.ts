import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { acceptedLanguages } from '../../oauth/locales.js';
import { reportRefusal } from '../../oauth/refusal.filters.js';
import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';
import { reportProblem } from '../../platform/http/problem.filter.js';
import { RealmRegistry } from '../../realms/realm.registry.js';
import { type ErrorKind, Pages } from './pages.js';

const KINDS: Partial<Record<RuleId, ErrorKind>> = {
  'consent_request.expired': 'expired',
  'consent_request.page_expired': 'expired',
  'consent_request.unknown_uri': 'expired',
  'consent_decision.unknown_request': 'expired',
  'consent_request.prefetch': 'unavailable',
  'consent_request.replayed': 'used',
  'consent_decision.already_made': 'used',
  'consent_decision.browser': 'browser',
  'consent_decision.cross_site': 'browser',
};

/** A person gets plain words and a reference, and is sent nowhere: the request's addresses are not trusted. */
@Catch()
export class ErrorPageFilter implements ExceptionFilter {
  constructor(
    private readonly pages: Pages,
    private readonly realms: RealmRegistry,
  ) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { params, headers } = reply.request;
    if (error instanceof Refusal) reportRefusal(error, reply);
    else reportProblem(error, reply);

    const known = error instanceof Refusal ? KINDS[error.rule] : undefined;
    const kind = known ?? (reply.statusCode >= 500 ? 'unavailable' : 'invalid');
    const realm = this.realms.find((params as { realm: string }).realm);
    this.pages.error(reply, realm, kind, acceptedLanguages(headers['accept-language']));
  }
}
