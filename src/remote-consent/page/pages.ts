import { Injectable } from '@nestjs/common';
import { Eta } from 'eta';
import type { FastifyReply } from 'fastify';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { sha256 } from '../../platform/secrets.js';
import { ThemeDocument } from '../../realms/documents/theme.document.js';
import type { Realm } from '../../realms/realm.js';
import { Languages, type Reader } from '../../realms/texts/languages.js';
import type { Handoff } from '../consent-flow.js';
import type { ConsentView } from '../consent-view.js';
import { themeStyle } from './theme-style.js';

export type ErrorKind = 'invalid' | 'expired' | 'used' | 'browser' | 'unavailable';

export interface ConsentForm {
  action: string;
  requestId: string;
  token: string;
}

const TEMPLATES = new URL('templates/', import.meta.url);
const BASE_STYLE = readFileSync(new URL('page.css', TEMPLATES), 'utf8')
  .replace(/\/\*.*?\*\//gs, '')
  .replace(/\s+/g, ' ');
const SUBMIT_SCRIPT = 'document.forms[0].submit()';

const hashSource = (inline: string) => `'sha256-${sha256(inline, 'base64')}'`;

/** A consent page may post to us alone. */
const ONLY_TO_US = "form-action 'self'";
/** No form-action here: Chrome would apply it to the server's redirect onward to the client. */
const SUBMITS_ITSELF = `script-src ${hashSource(SUBMIT_SCRIPT)}`;

/** Renders and sends the HTML. A page is one response: its style and logo are inside it. */
@Injectable()
export class Pages {
  private readonly eta = new Eta({ views: fileURLToPath(TEMPLATES), cache: true, rmWhitespace: true });
  private readonly looks = new WeakMap<ThemeDocument, { style: string; policy: string }>();
  private readonly withoutRealm = { theme: new ThemeDocument(), languages: new Languages() };

  consent(reply: FastifyReply, realm: Realm, view: ConsentView, form: ConsentForm): void {
    const { language, direction, links, texts } = view;
    this.send(reply, 'consent', realm.consent.theme, ONLY_TO_US, {
      language,
      direction,
      links,
      title: texts.heading,
      view,
      form,
    });
  }

  /** A handoff that was given before waits for a click, so that going Back does not authorize again. */
  handoff(reply: FastifyReply, realm: Realm, view: ConsentView, handoff: Handoff, again = false): void {
    const { language, direction, texts } = realm.languages.readerFor([view.language]);
    const [title, message] = again
      ? [texts.answered_heading, texts.answered_body]
      : [texts.returning_heading, texts.returning_body];
    const script = again ? undefined : SUBMIT_SCRIPT;
    this.send(reply, 'handoff', realm.consent.theme, SUBMITS_ITSELF, {
      language,
      direction,
      title,
      message,
      texts,
      handoff,
      script,
    });
  }

  error(reply: FastifyReply, realm: Realm | undefined, kind: ErrorKind, languages: string[]): void {
    const { language, direction, texts } = (realm ?? this.withoutRealm).languages.readerFor(languages);
    const [title, message] = [texts[`error_${kind}_heading`], texts[`error_${kind}_body`]];
    const { theme } = realm?.consent ?? this.withoutRealm;
    this.send(reply, 'error', theme, ONLY_TO_US, {
      language,
      direction,
      title,
      message,
      texts,
      reference: reply.request.id,
    });
  }

  private send(
    reply: FastifyReply,
    template: string,
    theme: ThemeDocument,
    directive: string,
    data: Pick<Reader, 'language' | 'direction'> & Record<string, unknown>,
  ): void {
    const { style, policy } = this.lookOf(theme);
    // No Cross-Origin-Opener-Policy: it would cut a client's pop-up off from the window that opened it.
    void reply
      .headers({
        'content-type': 'text/html; charset=utf-8',
        'content-language': data.language,
        'content-security-policy': `${policy}; ${directive}`,
        'x-frame-options': 'DENY',
        'referrer-policy': 'no-referrer',
        'x-robots-tag': 'noindex',
      })
      .send(this.eta.render(template, { ...data, theme, style }));
  }

  private lookOf(theme: ThemeDocument): { style: string; policy: string } {
    let look = this.looks.get(theme);
    if (!look) {
      const style = BASE_STYLE + themeStyle(theme.colors);
      const policy = `default-src 'none'; style-src ${hashSource(style)}; img-src data:; base-uri 'none'; frame-ancestors 'none'`;
      this.looks.set(theme, (look = { style, policy }));
    }
    return look;
  }
}
