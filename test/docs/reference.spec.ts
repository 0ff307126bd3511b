import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { RULES } from '../../src/oauth/rules/catalogue.js';
import { OAuthSettings } from '../../src/oauth/oauth-settings.js';
import { buildDto } from '../../src/platform/validation/build-dto.js';
import { RealmDocument } from '../../src/realms/documents/realm.document.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];
const read = (page) => readFileSync(page, 'utf8');

const RULES_INTRODUCTION = `# Rules

<!-- Generated from src/oauth/rules by "npm run docs:generate". -->

Look up a refusal here to see how to fix it. Each names one of these rules, with a detail of what was found:

\`\`\`json
{"rule": "consent_request.audience", "detail": "aud is \\"other\\"; expected \\"rcs\\" (consent.name)"}
\`\`\`

Service routes return both. Public routes send neither, and log them under the request's id. Rule ids are stable.
`;

it('has a rule reference that is up to date', async () => {
  const sections = new Map();
  for (const [id, { status, error, source, fix }] of Object.entries(RULES)) {
    const area = id.split('.')[0];
    const head = `\n## \`${area}\`\n\n| Rule | Answer | Source | What to do |\n|---|---|---|---|\n`;
    sections.set(
      area,
      `${sections.get(area) ?? head}| \`${id}\` | ${status} \`${error}\` | ${source} | ${fix} |\n`,
    );
  }
  await expect([RULES_INTRODUCTION, ...sections.values()].join('')).toMatchFileSnapshot(
    '../../docs/rules.md',
  );
});

it('documents every setting, and every key of the documents', () => {
  const keysOf = (value) =>
    value && typeof value === 'object'
      ? Object.entries(value.toJSON?.() ?? value).flatMap(([key, member]) => [key, ...keysOf(member)])
      : [];
  const whole = {
    clients: [{}],
    remote_consent_agent: {},
    authorization_details_types: { 0: { fields: [{}] } },
  };
  const keys = [...keysOf(new OAuthSettings()), ...keysOf(buildDto(RealmDocument, whole))].filter(
    (key) => key !== '0',
  );
  const text = PAGES.map(read).join();
  expect(keys.filter((key) => !new RegExp(`[\`.]${key}[\`.]`).test(text))).toEqual([]);
});

it.each(PAGES)('%s links only to files that exist', (page) => {
  const targets = [...read(page).matchAll(/(?:]\(|src=")(?!https?:|#)([^)"#]+)/g)].map(
    ([, target]) => target,
  );
  expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it.each(PAGES)('%s links only to headings that exist', (page) => {
  const links = [...read(page).matchAll(/]\(([\w./-]+\.md)?#([^)]+)\)/g)];
  const broken = links.filter(
    ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('lists every page in the README', () => {
  expect(
    PAGES.slice(1).filter(
      (page) => !read('README.md').includes(`[${/^# (.*)/.exec(read(page))[1]}](${page})`),
    ),
  ).toEqual([]);
});
