/** Why a value cannot be expanded: the reference, as written, that is unset or malformed. */
export class Unexpandable extends Error {
  constructor(
    readonly reference: string,
    /** The variable that is not set. A malformed reference has none. */
    readonly variable?: string,
    readonly isRequired = false,
  ) {
    super('a reference cannot be expanded');
  }
}

const DOLLAR = /\$(?:\$|[A-Za-z_]\w*|\{)/;
const REFERENCE = /^\$\{?([A-Za-z_]\w*)(?:(:?)([-+?])(.*))?$/s;

/**
 * Compose's interpolation: `$NAME`, `${NAME}`, `${NAME:-default}`, `${NAME:+other}`, `${NAME:?message}`, the last three
 * without the colon, and `$$`. Where Compose would put nothing for an unset variable, this throws.
 */
export function expand(text: string, lookUp: (name: string) => string | undefined): string {
  const found = DOLLAR.exec(text);
  if (!found) return text;
  const reference = found[0] === '${' ? upToClosingBrace(text.slice(found.index)) : found[0];
  const value = reference === '$$' ? '$' : resolve(reference, lookUp);
  return text.slice(0, found.index) + value + expand(text.slice(found.index + reference.length), lookUp);
}

function upToClosingBrace(text: string): string {
  let depth = 0;
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    depth += brace === '{' ? 1 : -1;
    if (depth === 0) return text.slice(0, index + 1);
  }
  throw new Unexpandable(text);
}

function resolve(reference: string, lookUp: (name: string) => string | undefined): string {
  const [, name, colon, operator, operand = ''] = REFERENCE.exec(reference.replace(/\}$/, '')) ?? [];
  if (!name) throw new Unexpandable(reference);
  const value = lookUp(name);
  const isSet = value !== undefined && !(colon && value === '');
  if (operator === '+') return isSet ? expand(operand, lookUp) : '';
  if (isSet) return value;
  if (operator === '-') return expand(operand, lookUp);
  throw new Unexpandable(reference, name, operator === '?');
}
