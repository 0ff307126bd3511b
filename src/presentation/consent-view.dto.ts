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
  | 'remember'
  | 'caution'
  | 'allow'
  | 'deny';

export class ShownClient {
  id!: string;
  name!: string;
  description!: string | null;
}

export class ShownScope extends Described {
  /** The person cannot untick it. */
  required!: boolean;
}

export class ShownClaim extends Described {
  fields!: ShownField[];
}

export class Link {
  text!: string;
  url!: string;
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
  save_consent_enabled!: boolean;
  links!: Link[];
  /** Those that have a place on this page. */
  @AnyObject() texts!: Partial<Record<ViewText, string>>;
}
