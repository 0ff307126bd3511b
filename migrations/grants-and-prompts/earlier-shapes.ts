// The JSON that 0.1.0 and 0.2.0 stored, as far as this migration reads it.

export interface Claim {
  name: string;
}

export interface Words {
  name: string;
  description?: string;
  language?: string;
}

export interface Wording {
  client_name?: string;
  scopes: Words[];
  claims: Words[];
  details?: object;
}

export interface View {
  language: string;
  direction: string;
  subject: string;
  client: { id: string; name: string };
  scopes: Words[];
  claims: Words[];
  authorization_details: object[];
  resolved_details?: object[];
  choices?: {
    id: string;
    label: string;
    detail?: number;
    options: { id: string; label: string; description?: string }[];
  }[];
  resource?: string[];
  save_consent_enabled: boolean;
}

export interface Details {
  authorization_details?: { type: string }[];
  resolved_details?: { type: string }[];
  choices?: Record<string, { id: string }[]>;
}

export interface EventFacts extends Details {
  /** Absent from the events of 0.1.0. */
  connection_id?: string;
  scopes: string[];
  claims: Claim[];
  granted_authorization_details?: { type: string }[];
  declined_details?: number[];
  shown?: View | { remote_consent_agent?: string };
}

export interface Connection {
  id: string;
  realm_id: string;
  subject: string;
  client_id: string;
  first_granted_at: Date;
  last_granted_at: Date;
  scopes: string[];
  claims: Claim[];
  transactions: (Details & { granted_at: string; shown?: object })[];
  wording: Wording;
  abridged: boolean;
}

export interface ConsentRequest {
  id: string;
  ours?: true;
  client_id: string;
  approval_uri: string;
  save_consent_enabled: boolean;
  lookup?: object;
  remembering?: { by: string; seconds?: number };
}

export interface AuthorizationState {
  client_id: string;
  params: Record<string, unknown>;
  started_at: number;
  scopes: string[];
  claims?: object;
  consent: {
    csrf: string;
    approval_uri: string;
    view: View;
    lookup?: object;
    agent?: string;
    page_request_id?: string;
    at?: number;
    saved_lifetime_seconds?: number;
  };
}
