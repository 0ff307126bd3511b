import type { Link } from '../consent-view.dto.js';
import type { Texts } from '../texts/en.js';
import type { ThemeDocument } from './theme.document.js';

/** A link, or none if there is nowhere to go. */
export const link = (text: string, url?: string): Link[] => (url ? [{ text, url }] : []);

/** Those at the foot of a page. */
export const themeLinks = ({ privacy_policy_url, terms_url }: ThemeDocument, texts: Texts): Link[] => [
  ...link(texts.privacy_policy, privacy_policy_url),
  ...link(texts.terms, terms_url),
];
