import { Injectable } from '@nestjs/common';
import { Clients } from '../../clients/clients.js';
import { newPrompt, type Prompt } from '../../consent-prompt/prompt.js';
import { certainReturnHost } from '../../consent-prompt/return-host.js';
import { PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { isEncrypted, readSignedJwt, type SignedJwt } from '../../keys/jose/compact.js';
import { decrypt } from '../../keys/jose/decrypt.js';
import { JoseFault, refusing } from '../../keys/jose/jose-fault.js';
import { verifySignature } from '../../keys/jose/verify.js';
import { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { checkBegun, hasAudience, timeClaim } from '../../oauth/jwt-claims.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { resourcesOverLimit } from '../../oauth/resource.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { parseHttpUrl } from '../../platform/http-url.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { sha256 } from '../../platform/secrets.js';
import type { Realm } from '../../realms/realm.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { ApprovalParameters } from './approval-uri.js';
import { checkLength, type ConsentRequest, overLimit, readContent } from './consent-request.js';

/** A request is remembered until it expires, so its life bounds that table. */
const LONGEST_LIFE_SECONDS = 86_400;

/** Decrypts and verifies consent requests. Whether one has expired is asked apart: a reload may be late. */
@Injectable()
export class RequestVerifier {
  constructor(
    private readonly clients: Clients,
    private readonly peerKeys: PeerKeyProvider,
    private readonly scopePolicy: ScopePolicy,
    private readonly clock: Clock,
  ) {}

  async verify(realm: Realm, token: string): Promise<Prompt> {
    const encrypted = isEncrypted(token);
    const { claims, payload } = await refusing(
      (fault) => `consent_request.${fault}`,
      () => this.unwrap(realm, token, encrypted),
    );
    checkIssuer(realm, claims);
    checkAudience(realm, claims);
    const exp = checkTimes(realm, claims, epochSeconds(this.clock.now()));
    const iat = timeClaim(claims, 'iat', 'consent_request.claims');
    const content = readContent(this.scopePolicy, realm, claims);
    checkApprovalOrigin(realm, content.approval_uri);
    const sent = new ApprovalParameters(content.approval_uri);
    const excess = resourcesOverLimit('resource', sent.resource);
    if (excess) throw overLimit(excess);
    const { login_hint, ui_locales } = OAUTH_LIMITS.parameterBytes;
    checkLength('login_hint', Parameters.of(sent.hints).textIfAny('login_hint'), login_hint);
    checkLength('ui_locales', sent.uiLocales.join(' '), ui_locales);
    const request: ConsentRequest = {
      ...content,
      encrypted,
      revision: this.clients.getRevision(realm),
      iat,
      exp,
      resource: sent.resource,
      return_host: certainReturnHost(await this.clients.find(realm, content.client_id), sent.redirectUri),
      ui_locales: sent.uiLocales,
      hints: sent.hints,
      may_remember: content.may_remember && !sent.hasDetails,
      may_reuse: !sent.mayInsistOnConsent && !sent.mayHaveOtherResources,
    };
    // There is no `jti`, and ciphertexts and signatures can be varied, so a request is known by what was signed.
    return newPrompt(realm, sha256(payload), 'remote', request);
  }

  private async unwrap(realm: Realm, token: string, encrypted: boolean): Promise<SignedJwt> {
    const jwt = readSignedJwt(encrypted ? await decryptRequest(realm, token) : token);
    if (!encrypted && realm.consent.require_encrypted_request) {
      throw new Refusal(
        'consent_request.encryption_required',
        'consent.require_encrypted_request is set, and the request is only signed',
      );
    }
    checkSigningAlgorithm(jwt);
    await verifySignature(jwt, this.peerKeys.keysOf(realm.serverKeys), 'consent request');
    return jwt;
  }
}

async function decryptRequest(realm: Realm, token: string): Promise<string> {
  try {
    return await decrypt(token, realm.keys, realm.serverKeys, 'consent request');
  } catch (error) {
    if (!(error instanceof JoseFault) || !['algorithm', 'decryption'].includes(error.kind)) throw error;
    const advice = `the agent's "Consent request Encryption Algorithm" should be ${realm.consent.request_encryption_alg}, as in consent.request_encryption_alg`;
    throw new JoseFault(error.kind, `${error.message}; ${advice}`);
  }
}

function checkSigningAlgorithm({ header: { alg } }: SignedJwt): void {
  if (PING_SIGNING_ALGS.includes(alg)) return;
  const advice = `set the agent's "Consent request Signing Algorithm" to one of ${PING_SIGNING_ALGS.join(', ')}`;
  throw new Refusal('consent_request.algorithm', `alg ${quote(alg)} is not accepted; ${advice}`);
}

function checkIssuer({ issuer }: Realm, { iss }: JsonObject): void {
  if (iss !== issuer)
    throw new Refusal('consent_request.issuer', `iss is ${quote(iss)}; expected ${quote(issuer)}`);
}

function checkAudience({ consent: { name } }: Realm, claims: JsonObject): void {
  if (!hasAudience(claims, [name])) {
    throw new Refusal(
      'consent_request.audience',
      `aud is ${quote(claims.aud)}; expected ${quote(name)} (consent.name)`,
    );
  }
}

function checkTimes({ document }: Realm, claims: JsonObject, now: number): number {
  const skew = document.clock_skew_seconds;
  const exp = timeClaim(claims, 'exp', 'consent_request.claims');
  if (exp === undefined)
    throw new Refusal('consent_request.claims', 'exp is absent, and must be a number of seconds');
  if (exp - now > LONGEST_LIFE_SECONDS + skew) {
    throw new Refusal(
      'consent_request.lifetime',
      `exp is ${Math.round(exp - now)} s ahead; the limit is ${LONGEST_LIFE_SECONDS} s`,
    );
  }
  checkBegun(claims, now, skew, { type: 'consent_request.claims', early: 'consent_request.not_yet_valid' });
  return exp;
}

/** Only the origin is checked: Ping's URI can be long, partly unescaped, and outside the issuer's path. */
function checkApprovalOrigin({ approvalOrigins }: Realm, uri: string): void {
  const origin = parseHttpUrl(uri)?.origin;
  if (origin !== undefined && approvalOrigins.has(origin)) return;
  const found = origin === undefined ? 'is not a plain http or https URL' : `is at ${quote(origin)}`;
  throw new Refusal(
    'consent_request.approval_origin',
    `consentApprovalRedirectUri ${found}; expected ${quote([...approvalOrigins])}`,
  );
}
