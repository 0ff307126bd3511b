import type { IncomingHttpHeaders } from 'node:http';

/** W3C Trace Context §3.2. No id may be all zeros, and only a version after 00 may have more fields. */
const TRACEPARENT = /^(?!ff|00.{54})[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;

/** A server adds `/0`, `/0/1` and so on to its id for each call that it makes. A JWT is not taken for an id. */
const TRANSACTION_ID = /^(?!.*eyJ)[\w./:-]+$/;
const LONGEST_TRANSACTION_ID = 128;

export interface CorrelationIds {
  trace_id?: string;
  transaction_id?: string;
}

/** The ids that find a request in other systems' logs. Anyone can send them, so one that is malformed is left out. */
export function readCorrelationIds(headers: IncomingHttpHeaders): CorrelationIds | undefined {
  const { traceparent, 'x-forgerock-transactionid': transaction } = headers;
  if (traceparent === undefined && transaction === undefined) return undefined;
  return {
    trace_id: typeof traceparent === 'string' ? TRACEPARENT.exec(traceparent)?.[1] : undefined,
    transaction_id: isTransactionId(transaction) ? transaction : undefined,
  };
}

const isTransactionId = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= LONGEST_TRANSACTION_ID && TRANSACTION_ID.test(value);
