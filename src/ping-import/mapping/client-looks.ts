import { isLocale, languageOf, normalLocale } from '../../oauth/locales.js';
import type { Draft } from '../draft.js';
import type { Attributes } from './attributes.js';

/** What the consent page shows of a client. */
export function mapLooks(client: Attributes): Draft {
  const wording = (name: string) => chooseText(client, name, client.wordings(name));
  const link = (name: string) => chooseText(client, name, client.urls(name));
  const logo = link('logoUri');
  if (logo && !logo.startsWith('data:'))
    client.remarks.changed.add('logoUri is not fetched. To show the logo, set logo to a data: URI.');
  return {
    client_name: wording('name') ?? wording('clientName'),
    client_description: wording('descriptions'),
    logo: logo?.startsWith('data:') ? logo : undefined,
    client_uri: link('clientUri'),
    policy_uri: link('policyUri'),
    tos_uri: link('tosURI'),
  };
}

/** Ping has a list of `text` and `locale|text`, and a client's document has one text. */
function chooseText(client: Attributes, name: string, entries: string[]): string | undefined {
  const texts = entries.map((entry) => {
    const [first = '', ...rest] = entry.split('|');
    return rest.length > 0 && isLocale(first)
      ? { language: languageOf(normalLocale(first)), text: rest.join('|') }
      : { text: entry };
  });
  if (texts.length > 1) client.remarks.changed.add(`${name} has several entries, and only one is kept.`);
  const kept = texts.find(({ language }) => !language) ?? texts.find(({ language }) => language === 'en');
  return (kept ?? texts[0])?.text;
}
