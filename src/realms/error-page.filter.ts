import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { acceptedLanguages } from '../oauth/locales.js';
import { reportRefusal } from '../oauth/refusal.filters.js';
import { Refusal } from '../oauth/refusal.js';
import type { RuleId } from '../oauth/rules/catalogue.js';
import { reportProblem } from '../platform/http/problem.filter.js';
import { type ErrorKind, PageLayout } from '../presentation/page/page-layout.js';
import { ThemeDocument } from '../presentation/page/theme.document.js';
import { Languages } from '../presentation/texts/languages.js';
import { RealmRegistry } from './realm.registry.js';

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
  'connections_page.link': 'closed',
  'connections_page.session': 'closed',
  'connections_page.cross_site': 'closed',
  'connections_page.malformed': 'closed',
  'connections_page.prefetch': 'unavailable',
};

function classify(error: unknown, method: string): ErrorKind | undefined {
  const kind = error instanceof Refusal ? KINDS[error.rule] : undefined;
  return kind === 'closed' && method === 'POST' ? 'unsent' : kind;
}

const WITHOUT_REALM = { consent: { theme: new ThemeDocument() }, languages: new Languages() };

/** A person gets plain words and a reference. The request's addresses are not trusted, so only a portal's is linked to. */
@Catch()
export class ErrorPageFilter implements ExceptionFilter {
  constructor(
    private readonly layout: PageLayout,
    private readonly realms: RealmRegistry,
  ) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { params, headers, method, portal } = reply.request;
    if (error instanceof Refusal) reportRefusal(error, reply);
    else reportProblem(error, reply);

    const kind = classify(error, method) ?? (reply.statusCode >= 500 ? 'unavailable' : 'invalid');
    const { consent, languages } = this.realms.find((params as { realm: string }).realm) ?? WITHOUT_REALM;
    const reader = languages.readerFor(
      [portal?.locale ?? [], acceptedLanguages(headers['accept-language'])].flat(),
    );
    this.layout.sendError(reply, consent.theme, reader, kind, portal?.return_to);
  }
}
