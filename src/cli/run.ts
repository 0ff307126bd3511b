import { StartupError } from '../platform/startup-error.js';

interface Command {
  summary: string;
  /** A command loads only what it needs. Above all, `serve` never loads the demo's stand-in server. */
  load(): Promise<() => Promise<void>>;
}

const COMMANDS = new Map<string, Command>([
  ['serve', { summary: 'Run the service', load: async () => (await import('./serve.js')).serve }],
  [
    'migrate',
    { summary: 'Bring the database up to date', load: async () => (await import('./migrate.js')).migrate },
  ],
  [
    'demo',
    {
      summary: 'Try it out with a stand-in authorization server',
      load: async () => (await import('./demo.js')).demo,
    },
  ],
]);

const USAGE = [
  'Usage: consentry <command>',
  '',
  ...[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(9)}${summary}`),
  '',
  'Settings come from the environment and from .env; see docs/settings.md.',
].join('\n');

/** Runs a command line and returns its exit code. */
export async function run(args: string[]): Promise<number> {
  if (args.some((arg) => ['help', '--help', '-h'].includes(arg))) {
    console.log(USAGE);
    return 0;
  }
  const [name = '', ...extra] = args;
  const command = COMMANDS.get(name);
  if (!command || extra.length > 0) {
    console.error(args.length > 0 ? `Not understood: ${args.join(' ')}\n\n${USAGE}` : USAGE);
    return 2;
  }
  try {
    await (
      await command.load()
    )();
    return 0;
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    console.error([`consentry ${name} cannot go on:`, ...error.faults].join('\n  - '));
    return 1;
  }
}
