import { ChosenOption } from '../../consents/history/history.dto.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';
import { ifAny } from '../../platform/if-any.js';
import { own } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { ConsentView } from '../../presentation/consent-view.dto.js';
import type { Answer } from '../answer.js';
import { NotGranted } from '../not-granted.js';
import type { Prompt } from '../prompt.js';
import { type Lookup, Option } from './lookup-answer.js';
import { withValueAt } from './member-path.js';

// What a person's choices make of the details that were requested.

export interface Selection {
  /** As granted: without those that were left out, and with the chosen values in them. */
  details?: AuthorizationDetail[];
  declined?: number[];
  chosen?: Record<string, ChosenOption[]>;
}

export type ChoiceProblem = 'choice_missing' | 'choice_unusable';

/** The request stays open, and the person can mend these choices. */
export class UnmadeChoices extends NotGranted {
  constructor(
    rule: RuleId,
    detail: string,
    readonly problems: ReadonlyMap<string, ChoiceProblem>,
  ) {
    super(rule, detail);
  }
}

type Made = Lookup['choices'][number] & { picked: Option[] };

/** For a person who allows. `checkDetail` throws a refusal for a detail that is not valid. */
export function selectDetails(
  { request: { authorization_details: requested }, lookup }: Prompt,
  view: ConsentView,
  answer: Answer,
  checkDetail: (detail: AuthorizationDetail) => void,
): Selection {
  if (view.refusal !== undefined)
    throw new NotGranted(
      'consent_decision.refused',
      'the request has a refusal, so it can only be denied',
      undefined,
      { refusal: view.refusal },
    );
  const { declined_details: declined = [], choices: picked = {} } = answer;
  const required = declined.filter((index) => !view.authorization_details[index]?.optional);
  if (required.length > 0)
    throw new Refusal('consent_decision.detail', `no optional detail has the index ${quote(required)}`);
  const unknown = Object.keys(picked).filter((id) => !lookup?.choices.some((choice) => choice.id === id));
  if (unknown.length > 0)
    throw new Refusal('consent_decision.option', `${unknown.length} choice(s) were not offered`);

  const needed = (lookup?.choices ?? []).filter(
    ({ detail }) => detail === undefined || !declined.includes(detail),
  );
  const made = needed.map((choice) => ({ ...choice, picked: optionsOf(choice, own(picked, choice.id)) }));
  const unmade = made.filter((choice) => choice.picked.length === 0);
  if (unmade.length > 0)
    throw new UnmadeChoices(
      'consent_decision.choice',
      `nothing is chosen for ${quote(unmade.map(({ id }) => id))}`,
      marked(unmade, 'choice_missing'),
    );

  return {
    details: requested?.flatMap((detail, index) =>
      declined.includes(index)
        ? []
        : enriched(
            detail,
            made.filter((choice) => choice.detail === index),
            checkDetail,
          ),
    ),
    declined: ifAny([...new Set(declined)]),
    chosen:
      made.length > 0
        ? Object.fromEntries(made.map(({ id, picked }) => [id, picked.map(asRecorded)]))
        : undefined,
  };
}

/** In the bank's order. No id is quoted: it may be an account's number. */
function optionsOf({ id, select, options }: Lookup['choices'][number], ids: string[] = []): Option[] {
  const wanted = new Set(ids);
  const picked = options.filter((option) => wanted.has(option.id) && option.unavailable === undefined);
  if (picked.length === wanted.size && (select === 'many' || picked.length <= 1)) return picked;
  const fault =
    picked.length < wanted.size
      ? 'an option that was not offered, or is unavailable'
      : 'several options, and takes one';
  throw new UnmadeChoices(
    'consent_decision.option',
    `${quote(id)} has ${fault}`,
    marked([{ id }], 'choice_unusable'),
  );
}

function enriched(
  detail: AuthorizationDetail,
  choices: Made[],
  check: (detail: AuthorizationDetail) => void,
): AuthorizationDetail {
  if (choices.length === 0) return detail;
  const whole = choices.reduce((sofar, { path = '', select, picked }) => {
    const values = picked.map(({ value }) => value ?? null);
    return withValueAt(sofar, path, select === 'many' ? values : (values[0] ?? null));
  }, detail);
  try {
    check(whole);
    return whole;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;

    throw new UnmadeChoices(
      'consent_decision.schema',
      `with what was chosen, the detail ${quote(detail.type)} is not valid: ${error.detail}`,
      marked(choices, 'choice_unusable'),
    );
  }
}

const marked = (choices: { id: string }[], problem: ChoiceProblem) =>
  new Map(choices.map(({ id }) => [id, problem]));

const asRecorded = ({ id, label, description, value }: Option): ChosenOption => ({
  id,
  label,
  description,
  value: value ?? undefined,
});
