import type { Client } from '../clients/client.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import type { Realm } from '../realms/realm.js';

// How a realm or a client demands that its requests arrive.

export function checkPushed({ requiresPar }: Realm, { document }: Client, pushed: boolean): void {
  if (pushed || !(requiresPar || document.require_pushed_authorization_requests)) return;
  throw new Refusal(
    'par.required',
    `the request was not pushed, and the ${requiresPar ? 'realm' : 'client'} requires it`,
  );
}

export function checkSigned({ profile }: Realm, { document }: Client, signed: boolean): void {
  const demandedBy = document.require_signed_request_object
    ? 'the client'
    : profile.signsMessages && profile.name;
  if (demandedBy && !signed)
    throw new Refusal(
      'request_object.required',
      `there is no signed request object, and ${demandedBy} requires one`,
    );
}

/** FAPI 1.0 Advanced §5.2.3 has every parameter inside the request object, so one without `scope` is incomplete. */
export function checkScopeInside({ profile }: Realm, params: Parameters): void {
  if (profile.fapi === 1 && params.words('scope').length === 0)
    throw new Refusal(
      'request_object.scope',
      `scope is absent from the request object, and the profile is ${profile.name}`,
    );
}
