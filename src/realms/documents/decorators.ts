import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsArray, IsIn, Matches } from 'class-validator';
import { isWebhookSecret, SHORTEST_WEBHOOK_KEY } from '../../keys/webhook-signature.js';
import { isScopeToken } from '../../oauth/display-entry.js';
import { IsTextThat } from '../../platform/validation/decorators.js';

/** An id that is safe in a URL, a log line and a metric's label. */
export const IsShortId = (): PropertyDecorator =>
  Matches(/^[a-z\d][\w-]{0,63}$/i, {
    message: 'must be 1 to 64 letters, digits, - or _, starting with a letter or digit',
  });

export const AreScopeNames = (): PropertyDecorator =>
  applyDecorators(
    IsArray(),
    IsTextThat('be a scope name: printable ASCII without spaces, quotes or backslashes', isScopeToken, {
      each: true,
    }),
  );

/** RFC 7636: whether a request for a code needs a challenge, and whether that must be hashed. */
export type PkceDemand = boolean | 'S256';

export const IsPkceDemand = (): PropertyDecorator =>
  applyDecorators(
    IsIn([false, true, 'S256']),
    ApiProperty({ oneOf: [{ type: 'boolean' }, { type: 'string', enum: ['S256'] }] }),
  );

export const IsWebhookSecret = (): PropertyDecorator =>
  IsTextThat(`be whsec_ and the base64 of ${SHORTEST_WEBHOOK_KEY} random bytes or more`, isWebhookSecret);
