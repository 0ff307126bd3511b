import { it } from 'vitest';
import { inRelease, readRelease, run, save } from './release.js';

const all = (text, pattern) => [...text.matchAll(pattern)].map(([, ...groups]) => groups);
const codeIn = (text) => all(text, /`([^`]+)`/g).flat();

/** The cells of each table row that starts with code, between one heading of a page and the next. */
function rowsUnder(page, heading) {
  const section = readRelease(page)
    .split(`\n## ${heading}\n`)[1]
    .split(/\n#{2,} /)[0];
  return all(section, /^\| (`.*) \|$/gm).map(([row]) => row.split(' | '));
}

it('records what the release offers', async () => {
  // The docs give defaults in prose and only link to the keys of the texts, so those come from the build.
  // Up to 0.2.0, the platform's class had every setting.
  const Settings = await import(inRelease('dist/src/oauth/oauth-settings.js')).then(
    ({ OAuthSettings }) => OAuthSettings,
    async () => (await import(inRelease('dist/src/platform/config/settings.js'))).Settings,
  );
  const { ENGLISH } = await import(inRelease('dist/src/presentation/texts/en.js'));
  const rules = all(readRelease('docs/rules.md'), /^\| `(\S+)` \| (\d+) `(\w+)` \|/gm);

  save('openapi.json', readRelease('openapi/openapi.json'));
  save('surface.json', {
    settings: rowsUnder('docs/settings.md', 'Variables').flatMap(([names]) => codeIn(names)),
    setting_defaults: new Settings(),
    text_keys: Object.keys(ENGLISH),
    rules: Object.fromEntries(rules.map(([id, status, error]) => [id, `${status} ${error}`])),
    commands: all(await run(['--help']), /^ {2}(\w.*)$/gm).flat(),
    metrics: Object.fromEntries(
      rowsUnder('docs/operations.md', 'Metrics and alerts').map(([name, labels]) => [
        `consentry_${codeIn(name)[0]}`,
        codeIn(labels),
      ]),
    ),
  });
});
