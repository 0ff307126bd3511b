import { invalid } from '../../platform/http/problem.js';
import type { Minted } from '../authorizations.dto.js';
import type { AuthorizationRequest } from '../request/request-checker.js';
import type { ResponseMembers } from './response-encoder.js';

const MEMBER_OF_TYPE = { code: 'code', id_token: 'id_token', token: 'access_token' } as const;

/** It must be just what the response type asks for: a token that was not asked for could end up in a query. */
export function membersOf(
  minted: Minted,
  { responseType, scopes: requested }: AuthorizationRequest,
  granted: string[],
): ResponseMembers {
  const faults = Object.entries(MEMBER_OF_TYPE).flatMap(([type, member]) => {
    const due = responseType.includes(type);
    return due === (minted[member] !== undefined)
      ? []
      : `${member} is ${due ? 'required' : 'not allowed'} for the response_type ${responseType.join(' ')}`;
  });
  if (faults.length > 0) throw invalid(faults);
  // RFC 6749 §4.2.2: no scope means "as requested", so an empty one is sent if the person has unticked them all.
  const grantedText = requested.length > 0 ? granted.join(' ') : undefined;
  const { code, id_token, access_token, token_type, expires_in, scope = grantedText } = minted;
  return {
    code,
    id_token,
    ...(access_token && { access_token, token_type, expires_in, scope }),
  };
}
