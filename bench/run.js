// npm run bench -- [--json FILE] [--rounds N] [--shared-buffers SIZE] [--grants N]
//                  [--only par,dpop,consent,authorization,webhooks,client-auth,policy,grant-check,overload,scale,start,soak]
// docs/performance.md has the method.
import { writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';

const WORK = [
  'par',
  'dpop',
  'consent',
  'authorization',
  'webhooks',
  'client-auth',
  'policy',
  'grant-check',
  'overload',
  'scale',
  'start',
  'soak',
];

// The peer needs it, and both sides must run on the same Node.
if (parseInt(process.versions.node) < 24) throw new Error('The benchmark needs Node 24 or later');

const { values: options } = parseArgs({
  options: {
    grants: { type: 'string', default: '1000000' },
    json: { type: 'string' },
    only: { type: 'string' },
    rounds: { type: 'string', default: '11' },
    'shared-buffers': { type: 'string', default: '1GB' },
  },
});
const chosen = options.only?.split(',') ?? WORK;
const unknown = chosen.find((name) => !WORK.includes(name));
if (unknown) throw new Error(`--only takes any of ${WORK.join(', ')}`);
const rounds = Number(options.rounds);
if (!Number.isInteger(rounds) || rounds < 1 || rounds > 99) throw new Error('--rounds takes 1 to 99');
const grants = Number(options.grants);
if (!Number.isInteger(grants) || grants < 1) throw new Error('--grants takes a whole number, at least 1');

const { openLab } = await import('./lab.js');
const lab = await openLab(rounds, options['shared-buffers']);
const machine = {
  cpu: cpus()[0].model,
  cores: cpus().length,
  memory_gib: Math.round(totalmem() / 2 ** 30),
  node: process.version,
  postgres: lab.postgres,
};
const results = { machine, rounds, grants, figures: {}, ratios: {} };
console.log(machine);
try {
  for (const name of chosen) {
    const { figures, ratios, rates } = await (await import(`./work/${name}.js`)).default(lab, { grants });
    await lab.stopServers();
    console.log(`\n${name}`);
    console.table(figures);
    if (ratios) console.table(ratios);
    results.figures[name] = figures;
    Object.assign(results.ratios, ratios);
    for (const [key, { median }] of Object.entries(ratios ?? {})) results[key] = median;
    Object.assign(results, rates);
  }
} finally {
  await lab.close();
}
if (options.json) writeFileSync(options.json, `${JSON.stringify(results, null, 2)}\n`);
