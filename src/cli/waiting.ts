import type { Logger } from '../platform/logger.js';

const FIRST_NOTICE_MS = 2000;
const LATER_NOTICES_MS = 10_000;

/** Awaits a step that may take long, and says what is being waited for until it ends. */
export async function sayingIfSlow<T>(logger: Logger, waitingFor: string, step: Promise<T>): Promise<T> {
  const say = () => {
    logger.warn(`still waiting for ${waitingFor}`);
    timer = setTimeout(say, LATER_NOTICES_MS).unref();
  };
  let timer = setTimeout(say, FIRST_NOTICE_MS).unref();
  try {
    return await step;
  } finally {
    clearTimeout(timer);
  }
}
