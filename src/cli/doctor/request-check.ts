import type { INestApplicationContext } from '@nestjs/common';
import { refusalIfExpired } from '../../consent-prompt/prompt-request.js';
import { RemoteProtocol } from '../../consent-prompt/remote-protocol.js';
import { OwnKeyProvider } from '../../keys/own/own-key.provider.js';
import type { RefusalDocument } from '../../oauth/evaluation.dto.js';
import { Refusal } from '../../oauth/refusal.js';
import { RULES } from '../../oauth/rules/catalogue.js';
import { Clock } from '../../platform/clock.js';
import type { RealmDocument } from '../../realms/documents/realm.document.js';
import { listKeyNeeds } from '../../realms/own-keys/key-needs.js';
import { Realm } from '../../realms/realm.js';
import type { Report } from './report.js';

const PUSHED = /^consent-|consent_request_uri=/;

/** A captured request: the JWT alone, or a URL or form that holds it, and may name its realm. */
export function readCapture(text: string): { jwt: string; realm?: string } {
  return {
    jwt: /consent_request=([^&#\s]+)/.exec(text)?.[1] ?? text.trim(),
    realm: /\/realms\/([\w-]+)\/consent\b/.exec(text)?.[1],
  };
}

/** Runs the service's own verification, and neither opens nor spends the request. */
export async function checkRequest(
  report: Report,
  app: INestApplicationContext,
  document: RealmDocument,
  jwt: string,
): Promise<void> {
  if (PUSHED.test(jwt)) {
    report.fault(
      "This is a pushed request's token, and only a JWT can be checked here. Look in the log for the error page's reference, or for a refusal at /consent/requests",
    );
    return;
  }
  const explain = ({ rule, detail }: Refusal | RefusalDocument) =>
    report.fault(`Refused by ${rule}: ${detail}\n        ${RULES[rule].fix}`);
  const needs = listKeyNeeds(document);
  const keys = await app.get(OwnKeyProvider).scheduleOf(document.id, needs);
  const realm = new Realm(document, '0', needs, keys);
  const protocol = app.get(RemoteProtocol);
  try {
    const prompt = await protocol.read(realm, jwt);
    await protocol.checkCanRespond(realm, prompt);
    const { request } = prompt;
    report.ok('Its encryption, signature, issuer, audience, claims and approval URI are accepted');
    for (const refusal of [request.invalid_details, refusalIfExpired(realm, request, app.get(Clock).now())])
      if (refusal) explain(refusal);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    explain(error);
  }
}
