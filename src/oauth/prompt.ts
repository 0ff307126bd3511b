import { quote } from '../platform/quote.js';
import type { Parameters } from './parameters.js';
import { Refusal } from './refusal.js';

export const PROMPTS = ['none', 'login', 'consent', 'select_account'] as const;
export type PromptValue = (typeof PROMPTS)[number];

const isPrompt = (word: string): word is PromptValue => PROMPTS.some((prompt) => prompt === word);

/** OpenID Connect Core §3.1.2.1. */
export function readPrompt(params: Parameters): PromptValue[] {
  const prompts = params.words('prompt');
  if (!prompts.every(isPrompt)) {
    throw new Refusal(
      'parameter.prompt',
      `prompt is ${quote(prompts)}; expected any of ${PROMPTS.join(', ')}`,
    );
  }
  if (prompts.includes('none') && prompts.length > 1) {
    throw new Refusal('parameter.prompt', `prompt is ${quote(prompts)}; none must stand alone`);
  }
  return prompts;
}
