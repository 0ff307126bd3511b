import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { isObject } from '../../platform/json.js';
import { type Check, textThat, wrong } from '../../platform/validation/checks.js';
import { Passes } from '../../platform/validation/decorators.js';
import { Fault, under } from '../../platform/validation/fault.js';

/** Most servers refuse a request whose headers are much larger. */
const MOST_CHARACTERS = 8192;
const MOST_HEADERS = 20;

const NAME = /^[a-z\d][\w.-]*$/i;
const OURS = /^(?:webhook-(?:id|timestamp|signature)|content-type|user-agent|accept-encoding)$/i;
/** These frame the message or are for one hop (RFC 9110 §7.6.1). */
const OF_TRANSPORT =
  /^(?:host|content-(?:length|encoding)|transfer-encoding|connection|keep-alive|upgrade|te|trailer|expect|http2-settings|proxy-.*)$/i;

const headerValue = textThat('be printable ASCII on one line, with no space at either end', (text) =>
  /^(?! )[ -~]+(?<! )$/.test(text),
);

const requestHeaders: Check = (headers) => {
  if (!isObject(headers)) return wrong('must be an object');
  const entries = Object.entries(headers);
  if (entries.length > MOST_HEADERS) return wrong(`has more than the limit of ${MOST_HEADERS} headers`);
  if (
    entries
      .flat()
      .filter((part) => typeof part === 'string')
      .join('').length > MOST_CHARACTERS
  )
    return wrong(`is over the limit of ${MOST_CHARACTERS} characters`);
  // Such a name is not quoted, since it may be a whole header line with the credential in it.
  if (entries.some(([name]) => !NAME.test(name)))
    return wrong('has a name that is not letters, digits, -, _ or ., starting with a letter or digit');

  const names = entries.map(([name]) => name.toLowerCase());
  return entries.flatMap(([name, value], index) => {
    if (OURS.test(name)) return new Fault(name, 'is set by Consentry');
    if (OF_TRANSPORT.test(name)) return new Fault(name, 'belongs to the HTTP transport, and cannot be set');
    if (names.indexOf(name.toLowerCase()) < index) return new Fault(name, 'repeats a name in another case');
    return under(name, headerValue(value));
  });
};

/** Headers that the operator has us add to a request. */
export const AreRequestHeaders = (): PropertyDecorator =>
  applyDecorators(
    Passes('areRequestHeaders', requestHeaders),
    ApiProperty({ type: 'object', additionalProperties: { type: 'string' } }),
  );
