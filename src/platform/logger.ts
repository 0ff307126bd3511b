import type { LoggerService } from '@nestjs/common';
import { destination, type DestinationStream, type Logger, pino, stdTimeFunctions } from 'pino';
import { codeOf } from './quote.js';

export type { Logger };
export const LOGGER = Symbol('Logger');

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export function createLogger(level: LogLevel, output?: DestinationStream): Logger {
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    output,
  );
}

/** Standard output, with all the lines of one turn of the event loop in one write. Only SIGKILL can lose them. */
export function bufferedOutput(): DestinationStream {
  const output = destination({ sync: true });
  let lines = '';
  const flush = () => {
    if (lines) output.write(lines);
    lines = '';
  };
  process.on('exit', flush);
  return {
    write(line) {
      if (!lines) setImmediate(flush);
      lines += line;
    },
  };
}

/** Errors from jose and pg carry payloads and row values in their other members, so those are left out. */
function describeError(error: unknown): object {
  return error instanceof Error ? { code: codeOf(error), stack: error.stack } : { type: typeof error };
}

/** Nest's notes on modules and routes are debugging output. */
export function nestLogger(logger: Logger): LoggerService {
  return {
    log: (message: unknown) => logger.debug(String(message)),
    warn: (message: unknown) => logger.warn(String(message)),
    error: (message: unknown) => logger.error(String(message)),
  };
}
