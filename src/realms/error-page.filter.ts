import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { acceptedLanguages } from '../oauth/locales.js';
import { reportRefusal } from '../oauth/refusal.filters.js';
import { Refusal } from '../oauth/refusal.js';
import { RULES } from '../oauth/rules/catalogue.js';
import type { ErrorKind } from '../oauth/rules/rule.js';
import { reportProblem } from '../platform/http/problem.filter.js';
import { PageLayout } from '../presentation/page/page-layout.js';
import { ThemeDocument } from '../presentation/page/theme.document.js';
import { Languages } from '../presentation/texts/languages.js';
import { RealmRegistry } from './realm.registry.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** What the portal said of the person whose session the request has. */
    portal?: { locale: string | null; return_to: string | null };
  }
}

function classify(error: unknown, method: string): ErrorKind | undefined {
  const kind = error instanceof Refusal ? RULES[error.rule].page : undefined;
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
