import { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import type { Proof } from './proof.js';

// RFC 9449 §10: an authorization request may name the key with which its code must be redeemed.

export function readDpopJkt(params: Parameters, responseType: string[]): string | undefined {
  const jkt = params.text('dpop_jkt');
  if (jkt === undefined) return undefined;
  if (!/^[\w-]{43}$/.test(jkt))
    throw new Refusal('parameter.dpop_jkt', `dpop_jkt is ${quote(jkt)}; expected 43 characters of base64url`);
  if (!responseType.includes('code'))
    throw new Refusal('parameter.dpop_jkt', 'dpop_jkt binds a code, and response_type asks for none');
  return jkt;
}

/** §10.1: a proof that comes with a pushed request stands for `dpop_jkt`. */
export function boundByProof(params: Parameters, proof?: Proof): Parameters {
  if (!proof) return params;
  const named = params.text('dpop_jkt');
  if (named !== undefined && named !== proof.jkt)
    throw new Refusal('dpop.jkt', `dpop_jkt is ${quote(named)}; the key of the proof is ${proof.jkt}`);
  const asksForCode = params.words('response_type').includes('code');
  return asksForCode ? params.overlaidWith(Parameters.of({ dpop_jkt: proof.jkt })) : params;
}
