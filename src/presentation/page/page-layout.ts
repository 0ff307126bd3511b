import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Injectable } from '@nestjs/common';
import { Eta } from 'eta';
import type { FastifyReply } from 'fastify';
import type { ErrorKind } from '../../oauth/rules/rule.js';
import { sha256 } from '../../platform/secrets.js';
import type { Reader } from '../texts/languages.js';
import { themeStyle } from './theme-style.js';
import type { ThemeDocument } from './theme.document.js';

export interface PageContent extends Pick<Reader, 'language' | 'direction'> {
  title?: string;
  /** HTML, already escaped. */
  body: string;
  links?: { text: string; url: string }[];
  /** CSS that this kind of page needs beyond the common. */
  stylesheet?: string;
  /** The one Content-Security-Policy directive that this page adds to the common ones. */
  directive: string;
}

interface Look {
  style: string;
  policy: string;
}

/** For a page that may post to us alone. */
export const ONLY_TO_US = "form-action 'self'";

export const stylesheetAt = (file: URL): string =>
  readFileSync(file, 'utf8')
    .replace(/\/\*.*?\*\//gs, '')
    .replace(/\s+/g, ' ');

const BASE_STYLE = stylesheetAt(new URL('page.css', import.meta.url));
const OWN_TEMPLATES = new URL('templates/', import.meta.url);

/** How a Content-Security-Policy names an inline style or script. */
export const hashSource = (inline: string): string => `'sha256-${sha256(inline, 'base64')}'`;

/** A folder's templates. They can include the pieces that pages share, as `@detail` and so on. */
export function templatesIn(folder: URL): Eta {
  const templates = new Eta({ views: fileURLToPath(folder), cache: true, rmWhitespace: true });
  for (const name of ['detail', 'fields', 'monogram', 'values'])
    templates.loadTemplate(`@${name}`, readFileSync(new URL(`${name}.eta`, OWN_TEMPLATES), 'utf8'));
  return templates;
}

/** Sends a page in a theme, with the headers that defend it. A page is one response: its style and logo are inside it. */
@Injectable()
export class PageLayout {
  private readonly templates = templatesIn(OWN_TEMPLATES);
  private readonly looks = new WeakMap<ThemeDocument, Map<string, Look>>();

  send(reply: FastifyReply, theme: ThemeDocument, content: PageContent): void {
    const { style, policy } = this.lookOf(theme, content.stylesheet);
    // No Cross-Origin-Opener-Policy: it would cut a client's pop-up off from the window that opened it.
    void reply
      .headers({
        'content-type': 'text/html; charset=utf-8',
        'content-language': content.language,
        'content-security-policy': `${policy}; ${content.directive}`,
        'x-frame-options': 'DENY',
        'referrer-policy': 'no-referrer',
        'x-robots-tag': 'noindex',
      })
      .send(this.templates.render('layout', { ...content, theme, style }));
  }

  sendError(
    reply: FastifyReply,
    theme: ThemeDocument,
    reader: Reader,
    kind: ErrorKind,
    returnTo?: string | null,
  ): void {
    const { language, direction, texts } = reader;
    const [title, message] = [texts[`error_${kind}_heading`], texts[`error_${kind}_body`]];
    const body = this.templates.render('error', {
      title,
      message,
      texts,
      returnTo,
      reference: reply.request.id,
    });
    this.send(reply, theme, { language, direction, title, body, directive: ONLY_TO_US });
  }

  private lookOf(theme: ThemeDocument, stylesheet = ''): Look {
    const looks = this.looks.get(theme) ?? new Map<string, Look>();
    let look = looks.get(stylesheet);
    if (!look) {
      const style = BASE_STYLE + stylesheet + themeStyle(theme.colors);
      const policy = `default-src 'none'; style-src ${hashSource(style)}; img-src data:; base-uri 'none'; frame-ancestors 'none'`;
      this.looks.set(theme, looks.set(stylesheet, (look = { style, policy })));
    }
    return look;
  }
}
