import { deriveUuid } from '../platform/uuid.js';
import type { Realm } from '../realms/realm.js';
import type { PromptRequest } from './prompt-request.js';
import type { Presentation, PromptRow } from './prompt.entity.js';

export type Prompt = Readonly<PromptRow & { request: PromptRequest }>;
export type OfferedPrompt = Prompt & { offer: Presentation };
export type OpenedPrompt = Prompt & { holder: string; page: Presentation; decide_by: Date };

export const isOpened = (prompt?: Prompt): prompt is OpenedPrompt => !!prompt?.holder;

/** Longer than any allowed clock skew, and than the life of a response. */
const GRACE_MS = 15 * 60_000;

/** The time until which a prompt is kept, given another time up to which it is needed. */
export const keptAtLeast = ({ keep_until }: Prompt, needed: Date): Date =>
  new Date(Math.max(keep_until.getTime(), needed.getTime() + GRACE_MS));

export const newPrompt = (
  realm: Realm,
  id: string,
  requester: Prompt['requester'],
  request: PromptRequest,
): Prompt => ({
  realm_id: realm.id,
  id,
  requester,
  subject: request.subject,
  request,
  keep_until: new Date(request.exp * 1000 + GRACE_MS),
  token: null,
  lookup: null,
  offer: null,
  holder: null,
  page: null,
  decide_by: null,
  answer: null,
  response: null,
  decided_at: null,
  grant_id: null,
  connection_id: null,
});

/** A prompt makes one grant at most, so the bank is told the same id however often an Allow is tried. */
export const grantIdOf = ({ realm_id, id }: Prompt): string => deriveUuid(realm_id, id);
