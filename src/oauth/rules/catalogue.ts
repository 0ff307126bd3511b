import { AUTHORIZATION_DETAILS_RULES } from './authorization-details.js';
import { AUTHORIZATION_RULES } from './authorization.js';
import { CLIENT_AUTHENTICATION_RULES } from './client-authentication.js';
import { CONNECTION_RULES } from './connections.js';
import { CONSENT_RULES } from './consent.js';
import { GRANT_RECORD_RULES } from './grants.js';
import { PARAMETER_RULES } from './parameters.js';
import { POLICY_RULES } from './policy.js';
import { REQUEST_OBJECT_RULES } from './request-objects.js';
import { SENDER_CONSTRAINT_RULES } from './sender-constraint.js';

/** Every reason to refuse. The ids are public: programs match them, so they are never renamed. */
export const RULES = {
  ...CONSENT_RULES,
  ...AUTHORIZATION_DETAILS_RULES,
  ...PARAMETER_RULES,
  ...CLIENT_AUTHENTICATION_RULES,
  ...SENDER_CONSTRAINT_RULES,
  ...POLICY_RULES,
  ...REQUEST_OBJECT_RULES,
  ...AUTHORIZATION_RULES,
  ...GRANT_RECORD_RULES,
  ...CONNECTION_RULES,
};

export type RuleId = keyof typeof RULES;
