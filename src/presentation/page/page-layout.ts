import { Injectable } from '@nestjs/common';
import { Eta } from 'eta';
import type { FastifyReply } from 'fastify';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { sha256 } from '../../platform/secrets.js';
import type { Reader } from '../texts/languages.js';
import { themeStyle } from './theme-style.js';
import type { ThemeDocument } from './theme.document.js';

export interface PageContent extends Pick<Reader, 'language' | 'direction'> {
  title?: string;
  /** HTML, already escaped. */
  body: string;
  links?: { text: string; url: string }[];
  /** The one Content-Security-Policy directive that this page adds to the common ones. */
  directive: string;
}

const BASE_STYLE = readFileSync(new URL('page.css', import.meta.url), 'utf8')
  .replace(/\/\*.*?\*\//gs, '')
  .replace(/\s+/g, ' ');

/** How a Content-Security-Policy names an inline style or script. */
export const hashSource = (inline: string): string => `'sha256-${sha256(inline, 'base64')}'`;

export const templatesIn = (folder: URL): Eta =>
  new Eta({ views: fileURLToPath(folder), cache: true, rmWhitespace: true });

/** Sends a page in a theme, with the headers that defend it. A page is one response: its style and logo are inside it. */
@Injectable()
export class PageLayout {
  private readonly templates = templatesIn(new URL('.', import.meta.url));
  private readonly looks = new WeakMap<ThemeDocument, { style: string; policy: string }>();

  send(reply: FastifyReply, theme: ThemeDocument, content: PageContent): void {
    const { style, policy } = this.lookOf(theme);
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
