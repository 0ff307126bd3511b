import { isPlainHttp } from '../../oauth/loopback.js';
import type { RealmDocument } from '../../realms/documents/realm.document.js';
import { Endpoints } from '../../webhooks/endpoints.js';
import type { Report } from './report.js';
import type { Storage } from './storage-checks.js';

/** It sends nothing. A failing receiver is only a note, since the run may be the check before the deploy that mends it. */
export async function checkWebhooks(report: Report, realm: RealmDocument, storage?: Storage): Promise<void> {
  for (const { id, url, previous_secret, headers } of realm.webhooks) {
    if (isPlainHttp(url))
      report.note(
        `The webhook ${id} has an http URL, so the network can read ${headers ? 'its headers, and ' : ''}who consented to what`,
      );
    if (previous_secret)
      report.note(
        `The webhook ${id} still signs with previous_secret; remove it once the receiver has the new one`,
      );
  }
  for (const { id, state, backlog, last_result } of (await storage?.app.get(Endpoints).statuses(realm)) ?? [])
    if (state !== 'active')
      report.note(
        `The webhook ${id} is ${state}, with ${backlog} event(s) waiting: ${last_result?.error ?? ''}`,
      );
}
