import type { ThemeDocument } from './theme.document.js';

/**
 * The CSS for a realm's colours. They fill buttons, boxes and the header, and never colour text: what stands
 * on them is black or white, whichever contrasts more, so no choice makes the page unreadable.
 */
export function themeStyle({ accent, accent_dark = accent, header }: ThemeDocument['colors']): string {
  const fill = (name: string, colour?: string) =>
    colour ? `--${name}:${colour};--on-${name}:${inkOn(colour)};` : '';
  return (
    `:root{${fill('accent', accent)}${fill('header', header)}}` +
    `@media (prefers-color-scheme:dark){:root{${fill('accent', accent_dark)}}}`
  );
}

/** The relative luminance (WCAG 2.2) at which black and white contrast equally. */
const EVEN_LUMINANCE = 0.179;

function inkOn(colour: string): string {
  const digits = colour.length === 4 ? colour.replace(/\w/g, '$&$&') : colour;
  const luminance = [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
    const channel = parseInt(digits.slice(1 + 2 * index, 3 + 2 * index), 16) / 255;
    return sum + weight * (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4);
  }, 0);
  return luminance > EVEN_LUMINANCE ? '#000' : '#fff';
}
