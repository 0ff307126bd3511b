import { Example } from '../platform/openapi/example.js';

@Example<PushedConsent>({ consent_request_uri: 'consent-…' })
export class PushedConsent {
  consent_request_uri!: string;
}

@Example<ConsentMetadata>({ authorization_details_types_supported: ['payment_initiation'] })
export class ConsentMetadata {
  authorization_details_types_supported!: string[];
}
