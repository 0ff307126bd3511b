import { own } from '../../platform/json.js';
import { type ConsentView, ShownChoice, ShownOption } from '../../presentation/consent-view.dto.js';
import type { Texts } from '../../presentation/texts/en.js';
import type { Answer } from '../answer.js';
import type { ChoiceProblem } from '../lookup/selection.js';

/** A submit that has to be mended. */
export interface Attempt {
  sent: Answer;
  problems: ReadonlyMap<string, ChoiceProblem>;
}

/** Which boxes are ticked, and what is wrong at which choice. */
export interface FormState {
  hasScope: (name: string) => boolean;
  hasDetail: (index: number) => boolean;
  hasOption: (choice: ShownChoice, option: ShownOption) => boolean;
  messageAt: (choice: ShownChoice) => string | undefined;
  /** The first choice that has a message. The browser puts the focus there, and so scrolls to it. */
  focus?: string;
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

export const stateAfter = ({ sent, problems }: Attempt, texts: Texts): FormState => ({
  hasScope: (name) => sent.scopes.includes(name),
  hasDetail: (index) => !sent.declined_details?.includes(index),
  hasOption: ({ id }, option) =>
    option.unavailable === undefined && (own(sent.choices ?? {}, id) ?? []).includes(option.id),
  messageAt: ({ id }) => {
    const problem = problems.get(id);
    return problem && texts[problem];
  },
  focus: [...problems.keys()][0],
});
