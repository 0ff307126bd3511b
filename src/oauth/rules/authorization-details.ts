import { answering } from './rule.js';

const invalid = answering('invalid_authorization_details', 'The authorization details are invalid');

export const AUTHORIZATION_DETAILS_RULES = {
  'authorization_details.malformed': invalid(
    'RFC 9396 §2',
    'Send a list of objects, each with a `type`. Send long numbers as strings.',
  ),
  'authorization_details.limit': invalid(
    'Consentry',
    'Send fewer or smaller details; `detail` names the limit.',
  ),
  'authorization_details.type': invalid(
    'RFC 9396 §5',
    "Add the type to the realm's `authorization_details_types`.",
  ),
  'authorization_details.grant': invalid(
    'Consentry',
    "Send one reference, as text, and a date or an RFC 3339 time, where the type's `grant` has its paths.",
  ),
  'authorization_details.schema': invalid('RFC 9396 §5', "Make the detail fit its type's `schema`."),
};
