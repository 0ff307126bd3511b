import { IsTextThat } from './validation/decorators.js';

const DATE_TIME = /^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)([Zz]|[+-]\d\d:\d\d)$/;

/** An RFC 3339 time, which names its offset from UTC. Undefined for any other text. */
export function parseTime(text: string): Date | undefined {
  const [, day = '', time = '', offset = ''] = DATE_TIME.exec(text) ?? [];
  const parsed = new Date(`${day}T${time}${offset.toUpperCase()}`);
  // Date turns 30 February into a day of March.
  const isDay = !Number.isNaN(Date.parse(day)) && new Date(day).toISOString().startsWith(day);
  return isDay && parsed.getUTCFullYear() > 0 && parsed.getUTCFullYear() < 10_000 ? parsed : undefined;
}

export const IsTime = (): PropertyDecorator =>
  IsTextThat('be an RFC 3339 time, such as 2027-01-31T12:00:00Z', (text) => parseTime(text) !== undefined);
