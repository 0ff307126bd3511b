import { own } from '../../platform/json.js';
import { type ConsentView, ShownChoice, ShownOption } from '../../presentation/consent-view.dto.js';
import type { Texts } from '../../presentation/texts/en.js';
import type { Answer } from '../answer.js';
import { type ChoiceProblem, UnmadeChoices } from '../lookup/selection.js';
import type { NotGranted } from '../not-granted.js';

/** A submit that has to be mended. */
export interface Attempt {
  sent: Answer;
  error: NotGranted;
}

/** Which boxes are ticked, and what is wrong at which choice. */
export interface FormState {
  hasScope: (name: string) => boolean;
  hasDetail: (index: number) => boolean;
  hasOption: (choice: ShownChoice, option: ShownOption) => boolean;
  messageAt: (choice: ShownChoice) => string | undefined;
  /** The first choice that has a message. The browser puts the focus there, and so scrolls to it. */
  focus?: string;
  /** Why the Allow did not go through, if no choice is at fault. */
  notice?: string;
}

/** A detail that has a choice with nothing to choose cannot be allowed, so it starts out left out. */
export const stateAtFirst = ({ choices = [] }: ConsentView): FormState => ({
  hasScope: () => true,
  hasDetail: (index) =>
    !choices.some(
      ({ detail, options }) => detail === index && options.every(({ unavailable }) => unavailable),
    ),
  hasOption: (_choice, { selected }) => selected,
  messageAt: () => undefined,
});

export function stateAfter({ sent, error }: Attempt, texts: Texts): FormState {
  const problems = error instanceof UnmadeChoices ? error.problems : new Map<string, ChoiceProblem>();
  return {
    notice: problems.size > 0 ? undefined : (error.extras.refusal ?? texts.confirm_unavailable),
    hasScope: (name) => sent.scopes.includes(name),
    hasDetail: (index) => !sent.declined_details?.includes(index),
    hasOption: ({ id }, option) =>
      option.unavailable === undefined && (own(sent.choices ?? {}, id) ?? []).includes(option.id),
    messageAt: ({ id }) => {
      const problem = problems.get(id);
      return problem && texts[problem];
    },
    focus: [...problems.keys()][0],
  };
}
