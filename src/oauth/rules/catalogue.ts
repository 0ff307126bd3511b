import { AUTHORIZATION_DETAILS_RULES } from './authorization-details.js';
import { CONSENT_RULES } from './consent.js';

/** Every reason to refuse. The ids are public: programs match them, so they are never renamed. */
export const RULES = {
  ...CONSENT_RULES,
  ...AUTHORIZATION_DETAILS_RULES,
};

export type RuleId = keyof typeof RULES;
