import { AnyObject } from '../platform/openapi/decorators.js';
import { Described, type ShownDetail, type ShownField } from './wording/shown.dto.js';

export type ViewText =
  | 'heading'
  | 'signed_in_as'
  | 'scopes_heading'
  | 'scopes_hint'
  | 'scope_required'
  | 'claims_heading'
  | 'nothing_listed'
  | 'detail_include'
  | 'choice_one'
  | 'choice_many'
  | 'choice_none'
  | 'choice_empty'
  | 'resource_heading'
  | 'grant_until'
  | 'return_to'
  | 'refusal_heading'
  | 'refusal_back'
  | 'remember'
  | 'caution'
  | 'allow'
  | 'deny';

export class Link {
  text!: string;
  url!: string;
}

export class ShownClient {
  id!: string;
  name!: string;
  description!: string | null;
  /** A `data:` URI. The history leaves it out. */
  logo?: string;
  links?: Link[];
}

export class ShownScope extends Described {
  /** The person cannot untick it. */
  required!: boolean;
}

export class ShownClaim extends Described {
  fields!: ShownField[];
}

export class ShownOption {
  id!: string;
  label!: string;
  description?: string;
  /** It is ticked at first. */
  selected!: boolean;
  /** Why it cannot be chosen. */
  unavailable?: string;
}

/** A question of the bank's, such as which accounts to share. */
export class ShownChoice {
  id!: string;
  label!: string;
  /** `many` is one or more. */
  select!: 'one' | 'many';
  /** The index of the authorization detail that it completes. If that is left out, it needs no answer. */
  detail?: number;
  options!: ShownOption[];
}

/**
 * All that a person is shown, as plain text. It is fixed when a request is first opened, so the page, the
 * decision and the history agree even if the realm changes meanwhile.
 */
export class ConsentView {
  language!: string;
  direction!: 'ltr' | 'rtl';
  service_name!: string | null;
  subject!: string;
  client!: ShownClient;
  scopes!: ShownScope[];
  /** Granted with the rest, and never shown. */
  hidden_scopes!: string[];
  claims!: ShownClaim[];
  authorization_details!: ShownDetail[];
  /** What the bank says that the request stands for. */
  resolved_details?: ShownDetail[];
  choices?: ShownChoice[];
  /** Why the request cannot be granted. Show it in place of the question; the only decision is then a denial. */
  refusal?: string;
  /** Where the access can be used. */
  resource?: string[];
  /** When the grant would end, as an RFC 3339 time, if it were allowed at the moment that this was made. */
  grant_expires_at?: string;
  /** Where the person will be sent back to, if that is certain. */
  return_host?: string;
  save_consent_enabled!: boolean;
  links!: Link[];
  /** Those that have a place on this page. */
  @AnyObject() texts!: Partial<Record<ViewText, string>>;
}

/** Whether a person could only deny: the bank has refused, or a choice that cannot be left out has nothing to choose. */
export const leavesNoChoice = ({
  refusal,
  choices = [],
  authorization_details,
}: Omit<ConsentView, 'texts'>): boolean =>
  refusal !== undefined ||
  choices.some(
    ({ detail, options }) =>
      options.every(({ unavailable }) => unavailable) &&
      (detail === undefined || !authorization_details[detail]?.optional),
  );
