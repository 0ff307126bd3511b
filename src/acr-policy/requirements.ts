import type { Client } from '../clients/client.js';
import { type ClaimRequest, type ClaimsParameter, valuesAsked } from '../oauth/claims-parameter.js';
import type { Parameters } from '../oauth/parameters.js';
import { type PromptValue, readPrompt } from '../oauth/prompt.js';
import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';

export interface AcrRequest {
  /** Most wanted first. Empty if the client wants the claim, whatever its value. */
  values: string[];
  essential: boolean;
}

/** What a request demands of the person's login. */
export interface Requirements {
  acr?: AcrRequest;
  /** The journey of the first `acr` value that has one. */
  acrJourney?: string;
  /** If present, the request is for one of these subjects alone. */
  subjects?: string[];
  service?: string;
  prompt: PromptValue[];
  maxAge?: number;
}

export function readRequirements(
  realm: Realm,
  client: Client,
  params: Parameters,
  claims: ClaimsParameter,
  hintedSubject?: string,
): Requirements {
  const { acr: claim, sub } = claims.id_token ?? {};
  const acr = acrRequest(client, params, claim);
  const acrJourney = acr?.values
    .map((value) => realm.acrJourneys.get(value))
    .find((journey) => journey !== undefined);
  if (acr?.essential && acrJourney === undefined) {
    throw new Refusal(
      'acr.unmapped',
      `the essential acr is ${quote(acr.values)}; the realm maps ${quote([...realm.acrJourneys.keys()])}`,
    );
  }
  return {
    acr,
    acrJourney,
    subjects: subjectsOf(valuesAsked(sub), hintedSubject),
    service: params.text('service'),
    prompt: readPrompt(params),
    maxAge: params.seconds('max_age') ?? client.document.default_max_age,
  };
}

/** The first source that names any value is the only one that counts. */
function acrRequest(client: Client, params: Parameters, claim?: ClaimRequest): AcrRequest | undefined {
  const claimed = valuesAsked(claim);
  if (claim?.essential && claimed.length > 0) return { values: claimed, essential: true };

  const values = [params.words('acr_values'), claimed, client.document.default_acr_values].find(
    (source) => source.length > 0,
  );
  return values || claim !== undefined ? { values: values ?? [], essential: false } : undefined;
}

function subjectsOf(claimed: string[], hinted?: string): string[] | undefined {
  if (claimed.length > 0) return claimed.filter((subject) => subject === (hinted ?? subject));
  return hinted === undefined ? undefined : [hinted];
}
