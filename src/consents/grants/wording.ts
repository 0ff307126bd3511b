import type { ConsentView } from '../../presentation/consent-view.dto.js';
import type { ShownDetail } from '../../presentation/wording/shown.dto.js';
import type { ChosenOption } from '../history/history.dto.js';

/** How a scope or a claim was put to the person. */
export interface Words {
  name: string;
  /** Absent for one that was granted without being shown. */
  description?: string;
  language: string;
  /** When, in milliseconds since 1970. A plain grant has words of several times. */
  at?: number;
}

/** The details and choices of one grant, as the page showed them. */
export interface DetailsAsShown extends Pick<ConsentView, 'language' | 'direction'> {
  details: ShownDetail[];
  /** `detail` is the index of the one that the choice completed. */
  choices: { label: string; detail?: number; options: Pick<ChosenOption, 'label' | 'description'>[] }[];
}

/** What was granted, in the words of our own page. If that did not ask, today's texts are used. */
export interface Wording {
  client_name?: string;
  /** When that name was shown. */
  at?: number;
  scopes: Words[];
  claims: Words[];
  details?: DetailsAsShown;
}
