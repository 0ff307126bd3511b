import { needsLookup } from '../../remote-consent/lookup/triggers.js';
import type { Turn } from '../authorization.js';

export const asksBank = ({ realm, request }: Turn): boolean =>
  needsLookup(realm, {
    ...request.targets,
    scopes: request.scopes.map((name) => ({ name })),
    claims: request.claims,
  });

/** A request about one transaction is always put to the person. */
export const isTransaction = (turn: Turn): boolean =>
  turn.request.targets.authorization_details !== undefined || asksBank(turn);

/** Saving a transaction would keep its scopes without the details that gave them their meaning. */
export const mayRememberIn = (turn: Turn): boolean =>
  turn.realm.document.save_consent_enabled && !isTransaction(turn);
