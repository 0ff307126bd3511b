import { IsBoolean, IsIn, IsOptional } from 'class-validator';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import {
  IsEndpointUrl,
  IsIdentifier,
  IsIdentifierMap,
  IsSeconds,
} from '../../platform/validation/decorators.js';
import { Fault } from '../../platform/validation/fault.js';
import { Nested } from '../../platform/validation/nested.js';
import { ConsentPeerDocument } from './consent-peer.document.js';
import { Secret } from './secrets.js';

export class AgentRequestDocument {
  @IsIn(PING_SIGNING_ALGS) signing_alg: string = 'RS256';
  @IsBoolean() encrypt: boolean = true;
  @IsIn(ENCRYPTION_ALGS) encryption_alg: string = 'RSA-OAEP-256';
  @IsIn(CONTENT_ENCRYPTIONS) encryption_enc: string = 'A128GCM';
  @IsSeconds(1, 86_400) lifetime_seconds: number = 180;
}

/** What the agent's responses must have. */
export class AgentResponseDocument {
  /** The one algorithm accepted. By default, any that the agent has a key or a secret for. */
  @IsOptional() @IsIn(PING_SIGNING_ALGS) signing_alg?: string;
  @IsBoolean() require_encrypted: boolean = false;
}

/** Another remote consent service, as the authorization server knows it. */
export class AgentDocument extends ConsentPeerDocument {
  @Secret({ sealedAs: 'agent_secret' }) declare shared_secret?: string;
  @IsIdentifier() name!: string;
  @IsEndpointUrl() redirect_url!: string;
  @IsOptional() @IsEndpointUrl() push_url?: string;
  @Nested(AgentRequestDocument) request: AgentRequestDocument = new AgentRequestDocument();
  @Nested(AgentResponseDocument) response: AgentResponseDocument = new AgentResponseDocument();
  @IsIdentifierMap() session_properties: Record<string, string> = {};

  conflicts(): Fault[] {
    if (!(this.jwks_uri ?? this.jwks ?? this.shared_secret))
      return [new Fault('jwks_uri', ', jwks or shared_secret is required, to verify its responses')];
    return this.conflictsWith([this.request.signing_alg, this.request.encryption_alg]);
  }
}
