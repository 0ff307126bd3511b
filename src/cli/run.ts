import { parseArgs, type ParseArgsConfig } from 'node:util';
import { codeOf, messageOf } from '../platform/quote.js';
import { Misuse, type Options } from './options.js';

interface Command {
  summary: string;
  /** How the usage shows the arguments that are not flags. Without it, the command takes none. */
  operands?: string;
  options?: ParseArgsConfig['options'];
  /** The flags that the command refuses to run without, which the usage shows without brackets. */
  required?: string[];
  /** A command loads only what it needs. Above all, `serve` never loads the demo's stand-in server. */
  run(options: Options, operands: string[]): Promise<void>;
}

const TEXT = { type: 'string' } as const;
const FLAG = { type: 'boolean' } as const;

const COMMANDS: Record<string, Command> = {
  serve: { summary: 'Run the service', run: async () => (await import('./serve.js')).serve() },
  migrate: {
    summary: 'Bring the database up to date',
    run: async () => (await import('./migrate.js')).migrate(),
  },
  doctor: {
    summary:
      "Check the setup, and print the values for Ping's agent. --request explains a captured JWT or URL; - reads it from standard input",
    options: { realm: TEXT, request: TEXT },
    run: async (options) => (await import('./doctor/doctor.js')).doctor(options),
  },
  'keys list': {
    summary: 'Show the keys',
    options: { realm: TEXT },
    run: async (options) => (await import('./keys.js')).list(options),
  },
  'keys rotate': {
    summary: 'Rotate the keys with overlaps; with --compromised, destroy and replace them at once',
    options: { realm: TEXT, compromised: FLAG, kid: TEXT },
    run: async (options) => (await import('./keys.js')).rotate(options),
  },
  'keys reencrypt': {
    summary: 'Encrypt all that is stored with the first KEY_ENCRYPTION_SECRET',
    run: async () => (await import('./keys.js')).reencrypt(),
  },
  import: {
    summary:
      "Turn files or folders exported from Ping into one realm's config file, on standard output or in --out",
    operands: '<path>...',
    options: { issuer: TEXT, realm: TEXT, out: TEXT, force: FLAG, 'without-clients': FLAG },
    required: ['issuer'],
    run: async (options, paths) => (await import('./import.js')).importExport(paths, options),
  },
  demo: {
    summary: 'Try it out with a stand-in authorization server',
    run: async () => (await import('./demo.js')).demo(),
  },
};

function usage(): string {
  const commands = Object.entries(COMMANDS).map(([name, { summary, operands, options = {}, required }]) => {
    const flags = Object.entries(options).map(([flag, { type }]) => {
      const written = type === 'string' ? `--${flag} <${flag}>` : `--${flag}`;
      return required?.includes(flag) ? written : `[${written}]`;
    });
    return `  ${[name, operands, ...flags].filter(Boolean).join(' ')}\n      ${summary}`;
  });
  return [
    'Usage: consentry <command>\n',
    ...commands,
    '\nSettings come from the environment and from .env; see docs/settings.md.',
  ].join('\n');
}

/** Runs a command line and returns its exit code. */
export async function run(args: string[]): Promise<number> {
  if (args[0] === 'help' || args.includes('--help') || args.includes('-h')) {
    console.log(usage());
    return 0;
  }
  const [name, command] =
    Object.entries(COMMANDS).find(([words]) =>
      words.split(' ').every((word, index) => args[index] === word),
    ) ?? [];
  if (!name || !command) {
    console.error(args[0] ? `Not a command: ${args.slice(0, 2).join(' ')}\n\n${usage()}` : usage());
    return 2;
  }
  try {
    const { values, positionals } = parseArgs({
      args: args.slice(name.split(' ').length),
      options: command.options ?? {},
      allowPositionals: command.operands !== undefined,
    });
    await command.run(values, positionals);
    return 0;
  } catch (error) {
    const misused = error instanceof Misuse || codeOf(error)?.startsWith('ERR_PARSE_ARGS');
    const faults = misused ? [messageOf(error)] : (await import('./faults.js')).faultsOf(error);
    console.error([`consentry ${name} cannot go on:`, ...faults].join('\n  - '));
    return misused ? 2 : 1;
  }
}
