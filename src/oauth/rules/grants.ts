import { answering } from './rule.js';

const OURS = 'Consentry';

const ungrantable = answering('access_denied', 'The request cannot be granted');
const ended = answering('invalid_grant', 'The grant is not valid');

export const GRANT_RECORD_RULES = {
  'consent.reference_used': ungrantable(OURS, 'Have the client start again with a new reference.'),
  'consent.reference_taken': ungrantable(
    OURS,
    'Have the person who first granted the reference sign in, or use a new one.',
  ),
  'consent.period_over': ungrantable(OURS, 'Have the client ask for an end that is still to come.'),
  'grant.expired': ended(OURS, 'Have the client ask the person again.'),
  'grant.replaced': ended(OURS, 'Use the tokens of the grant that amended it, which is its `replaced_by`.'),
  'grant.resource': answering('invalid_target', 'The resource was not granted')(
    'RFC 8707 §2',
    'Have the client ask the person for that resource.',
  ),
};
