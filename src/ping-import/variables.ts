import { randomBytes } from 'node:crypto';

/** A value that the export does not hold, and that the environment will give when the service starts. */
export interface Variable {
  /** Two variables are the same one exactly when this is. */
  identity: string;
  /** The name that it gets, unless another variable wants the same. */
  wantedName: string;
  kind: 'text' | 'secret' | 'flag' | 'seconds';
  /** What the operator should know about its value. */
  hint?: string;
}

// Until all variables are known and can be named, each stands in a document's text as a token. The random part keeps
// text in an export from passing for one.
const NONCE = randomBytes(12).toString('hex');
const TOKEN = new RegExp(`<${NONCE}([\\w-]+)>`, 'g');

export const toToken = (variable: Variable): string =>
  `<${NONCE}${Buffer.from(JSON.stringify(variable)).toString('base64url')}>`;

export const hasVariable = (text: string): boolean => text.includes(NONCE);

/** For a fault whose path has a key with a variable in it. The path may have cut the token short. */
export const withoutTokens = (text: string): string =>
  text.replace(new RegExp(`<${NONCE}[\\w-]*>?`, 'g'), '${…}');

export function replaceVariables(
  text: string,
  replace: (variable: Variable, before: string, after: string) => string,
): string {
  return text.replace(TOKEN, (token, encoded: string, at: number) =>
    replace(decode(encoded), text.slice(0, at), text.slice(at + token.length)),
  );
}

export const findVariables = (text: string): Variable[] =>
  [...text.matchAll(TOKEN)].map(([, encoded = '']) => decode(encoded));

/** The variable that is the whole text, if one is. */
export function findSoleVariable(text: string): Variable | undefined {
  const [first] = findVariables(text);
  return first && toToken(first) === text ? first : undefined;
}

const decode = (encoded: string) => JSON.parse(Buffer.from(encoded, 'base64url').toString()) as Variable;
