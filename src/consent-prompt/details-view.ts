import type { Grant } from '../consents/grants/grant.entity.js';
import type { ChosenOption } from '../consents/history/history.dto.js';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { ifAny } from '../platform/if-any.js';
import { own } from '../platform/json.js';
import { ConsentView, ShownChoice } from '../presentation/consent-view.dto.js';
import type { Reader } from '../presentation/texts/languages.js';
import { showDetail } from '../presentation/wording/details.js';
import { ShownDetail } from '../presentation/wording/shown.dto.js';
import { visible } from '../presentation/wording/text.js';
import { Realm } from '../realms/realm.js';
import type { Lookup } from './lookup/lookup-answer.js';
import { valueAt, withValueAt } from './lookup/member-path.js';
import type { PromptContent } from './prompt-request.js';

type DetailsView = Pick<ConsentView, 'authorization_details' | 'resolved_details' | 'choices'>;

/** The part of a view that goes beyond scopes and claims: the details, and what the bank had to say and to ask. */
export function detailsView(
  { detailTypes }: Realm,
  { authorization_details = [] }: PromptContent,
  lookup: Lookup | null,
  chosen: Grant['choices'] = {},
  reader: Reader,
): DetailsView {
  const show = (detail: AuthorizationDetail) => showDetail(detail, detailTypes.get(detail.type), reader);
  const pathsIn = (index: number) =>
    (lookup?.choices ?? []).flatMap(({ detail, path }) => (detail === index && path ? path : []));
  return {
    authorization_details: authorization_details.map((detail, index) => ({
      ...withChoicesMarked(detail, pathsIn(index), show, reader),
      optional: detailTypes.get(detail.type)?.optional ? true : undefined,
    })),
    resolved_details: ifAny(lookup?.resolved_details.map(show)),
    choices: ifAny(lookup?.choices.map((choice) => showChoice(choice, own(chosen, choice.id)))),
  };
}

/** What the client put where a choice will be written is not what the person grants, so it must not read as if it were. */
function withChoicesMarked(
  detail: AuthorizationDetail,
  paths: string[],
  show: (detail: AuthorizationDetail) => ShownDetail,
  { texts }: Reader,
): ShownDetail {
  const taken = paths.filter((path) => valueAt(detail, path) !== undefined);
  const shown = show(taken.reduce((emptied, path) => withValueAt(emptied, path, []), detail));
  const values = [{ text: texts.value_chosen, sent: '' }];
  return {
    ...shown,
    fields: shown.fields.map((field) => (taken.includes(field.path) ? { ...field, values } : field)),
  };
}

/** An option's value stays with us. What the person chose before is ticked in place of what the bank suggests. */
function showChoice(
  { id, label, select, detail, options }: Lookup['choices'][number],
  before?: ChosenOption[],
): ShownChoice {
  const ticked = options
    .filter(
      ({ id, selected, unavailable }) =>
        (before?.some((each) => each.id === id) ?? selected) && unavailable === undefined,
    )
    .slice(0, select === 'one' ? 1 : undefined);
  return {
    id,
    label: visible(label),
    select,
    detail,
    options: options.map((option) => ({
      id: option.id,
      label: visible(option.label),
      description: option.description ? visible(option.description) : undefined,
      selected: ticked.includes(option),
      unavailable: option.unavailable && visible(option.unavailable),
    })),
  };
}
