# What the code cannot say about itself: summaries, answers and examples. generate.ts adds the routes' parameters,
# bodies, tokens and errors, and writes openapi.json. The tests check every real answer against that.
operations:
  GET /health/live: { tag: Operations, summary: Whether the process runs, gives: Health }
  GET /health/ready: { tag: Operations, summary: Whether it can serve, gives: Health }
  GET /metrics: { tag: Operations, summary: Prometheus metrics, content: [text/plain] }
  GET /openapi.json: { tag: Operations, summary: This document, content: [application/json] }
  GET /docs: { tag: Operations, summary: Swagger UI, content: [text/html] }
  GET /docs/{asset}: { tag: Operations, summary: A file of Swagger UI, content: [text/css, text/javascript] }

  GET /realms/{realm}/jwks: { tag: Public, summary: Our public keys, gives: JwkSet }
  GET /realms/{realm}/receipt-keys: { tag: Public, summary: Every key that verifies receipts, gives: JwkSet }
  GET /realms/{realm}/consent:
    tag: Public
    summary: The consent page
    content: [text/html]
    query: [consent_request, consent_request_uri]
  POST /realms/{realm}/consent:
    tag: Public
    summary: The page's own form. It gives a form that posts consent_response to the server.
    content: [text/html]
    form: { request_id: '…', form_token: '…', decision: allow, scope: read, save_consent: 'on' }
  POST /realms/{realm}/consent/requests:
    tag: Public
    summary: Push a consent request, in a form, in JSON or as a bare JWT
    status: [201]
    gives: PushedConsent
    form: { consent_request: '…' }
  GET /realms/{realm}/consent/metadata:
    { tag: Public, summary: The supported types of details, gives: ConsentMetadata }
  POST /realms/{realm}/par:
    tag: Public
    summary: Push an authorization request (RFC 9126)
    status: [201]
    gives: PushedRequest
    form: { client_id: myClient, response_type: code, scope: openid }
  GET /realms/{realm}/par: { tag: Public, summary: Answers 405, status: [] }

  POST /v1/realms/{realm}/client-authentication:
    tag: Decisions
    summary: Authenticate a client
    gives: Authenticated
    example: &token-request
      params: grant_type=authorization_code&code=c
      authorization: Basic bXlDbGllbnQ6ZXhhbXBsZS1zZWNyZXQ=
  POST /v1/realms/{realm}/scopes/evaluate:
    tag: Decisions
    summary: The scopes of a request, and their texts
    gives: Scopes
    example: { client_id: myClient, params: { scope: openid read } }
  POST /v1/realms/{realm}/scopes/registration:
    tag: Decisions
    summary: Whether a client may register with these scopes
    gives: Allowed
    example: { scopes: [read] }
  POST /v1/realms/{realm}/scopes/introspection:
    tag: Decisions
    summary: Whether a client may introspect a token
    gives: Allowed
    example: { client_id: myClient, token: { realm: alpha, client_id: myClient } }
  POST /v1/realms/{realm}/acr/evaluate:
    tag: Decisions
    summary: Whether to sign in, and the acr and amr
    gives: AcrDecision
    example:
      client_id: myClient
      params: { acr_values: otp }
      session: &session { id: s1, subject: demo, journeys: [Login], auth_time: 1797724800 }
  POST /v1/realms/{realm}/request-objects/resolve:
    tag: Decisions
    summary: The effective parameters of a request
    gives: Resolved
    example: &authorization-request { params: client_id=myClient&response_type=code&scope=openid }
  POST /v1/realms/{realm}/token-requests/evaluate:
    tag: Decisions
    summary: Check a token request
    gives: TokenTerms
    example: { <<: *token-request, grant: { client_id: myClient, scopes: [openid] } }
  GET /v1/realms/{realm}/metadata:
    { tag: Decisions, summary: Members for the discovery document, gives: Metadata }

  POST /v1/realms/{realm}/authorizations:
    { tag: Authorizations, summary: Begin an authorization, gives: Action, example: *authorization-request }
  POST /v1/realms/{realm}/authorizations/{id}/authenticated:
    { tag: Authorizations, summary: Report the login, gives: Action, example: { session: *session } }
  POST /v1/realms/{realm}/authorizations/{id}/consent:
    tag: Authorizations
    summary: Relay the consent response or the decision
    gives: Action
    example: { session: *session, decision: allow, csrf: s1 }
  POST /v1/realms/{realm}/authorizations/{id}/response:
    {
      tag: Authorizations,
      summary: Encode what was minted,
      gives: BrowserResponse,
      example: { code: the-code },
    }

  POST /v1/realms/{realm}/consent-requests/open:
    tag: Consent
    summary: Open a consent request for a front end of your own
    gives: OpenedConsent
    example: { consent_request_uri: consent-…, locales: [de] }
  POST /v1/realms/{realm}/consent-requests/{id}/decision:
    tag: Consent
    summary: Decide it
    gives: Handoff
    example: { decision: true, scopes: [read], save_consent: true }
  GET /v1/realms/{realm}/consents: { tag: Consent, summary: List saved consents, lists: SavedConsent }
  DELETE /v1/realms/{realm}/consents:
    { tag: Consent, summary: Revoke a subject's or a client's, status: [204] }
  GET /v1/realms/{realm}/consents/{id}: { tag: Consent, summary: Get one, gives: SavedConsent }
  DELETE /v1/realms/{realm}/consents/{id}: { tag: Consent, summary: Revoke one, status: [204] }
  POST /v1/realms/{realm}/consents/check:
    tag: Consent
    summary: Whether a saved consent covers these scopes
    gives: Coverage
    example: { subject: demo, client_id: myClient, scopes: [read] }
  GET /v1/realms/{realm}/consent-events: { tag: Consent, summary: Follow the history, gives: EventPage }
  GET /v1/realms/{realm}/consent-events/{id}/receipt:
    { tag: Consent, summary: A signed receipt, gives: Receipt }

  GET /v1/realms: { tag: Administration, summary: List realms, lists: RealmDocument }
  GET /v1/realms/{realm}: { tag: Administration, summary: Get a realm, gives: RealmDocument }
  PUT /v1/realms/{realm}:
    tag: Administration
    summary: Create or replace a realm
    status: [200, 201]
    takes: RealmDocument
    gives: RealmDocument
    example: { id: alpha, issuer: 'https://as.example.com/am/oauth2/realms/root/realms/alpha' }
  DELETE /v1/realms/{realm}: { tag: Administration, summary: Delete a realm and all its data, status: [204] }
  GET /v1/realms/{realm}/clients: { tag: Administration, summary: List clients, lists: ClientDocument }
  GET /v1/realms/{realm}/clients/{client_id}:
    { tag: Administration, summary: Get a client, gives: ClientDocument }
  PUT /v1/realms/{realm}/clients/{client_id}:
    tag: Administration
    summary: Create or replace a client
    status: [200, 201]
    takes: ClientDocument
    gives: ClientDocument
    example: { client_id: myClient, redirect_uris: ['https://app.example.com/callback'], scopes: [openid] }
  DELETE /v1/realms/{realm}/clients/{client_id}:
    { tag: Administration, summary: Delete a client and revoke its consents, status: [204] }
  GET /v1/realms/{realm}/keys: { tag: Administration, summary: List our keys, lists: Key }
  POST /v1/realms/{realm}/keys/rotate:
    { tag: Administration, summary: Rotate or replace our keys, lists: Key, example: { compromised: false } }
  DELETE /v1/realms/{realm}/subjects/{subject}:
    { tag: Administration, summary: Erase a person, status: [204] }

# In short form: an object lists its members, with ? after the optional ones, and allows no others.
# `Name[]` is a list, `a | b` is a choice, `=text` is that value, and `...` takes in another object's members.
schemas:
  Problem:
    members:
      {
        type: string,
        title: string,
        status: integer,
        detail: string,
        code: string,
        errors?: 'string[]',
        request_id: string,
      }
    example:
      {
        type: 'about:blank',
        title: Not Found,
        status: 404,
        detail: There is no realm "beta",
        code: not_found,
        request_id: a1b2c3d4,
      }
  OAuthError:
    members: { error: string, error_description: string }
    example: { error: invalid_client, error_description: Client authentication failed }
  Refusal:
    members:
      {
        allowed: =false,
        status: integer,
        error: string,
        error_description: string,
        rule: Rule,
        detail: string,
      }
    example: &refusal
      allowed: false
      status: 400
      error: invalid_scope
      error_description: No scope requested
      rule: scope.none
      detail: scope is absent, and neither "myClient" nor the realm has default_scopes
  Health: { members: { status: =ok }, example: { status: ok } }
  JwkSet:
    {
      members: { keys: 'object[]' },
      example: { keys: [{ kty: RSA, use: sig, alg: RS256, kid: '…', n: '…', e: AQAB }] },
    }
  PushedConsent: { members: { consent_request_uri: string }, example: { consent_request_uri: consent-… } }
  ConsentMetadata:
    members: { authorization_details_types_supported: 'string[]' }
    example: { authorization_details_types_supported: [payment_initiation] }
  PushedRequest:
    members: { request_uri: string, expires_in: integer }
    example: { request_uri: 'urn:ietf:params:oauth:request_uri:…', expires_in: 90 }

  Allowed: { members: { allowed: =true }, example: { allowed: true } }
  Authenticated:
    members: { allowed: =true, client_id: string, method: string }
    example: { allowed: true, client_id: myClient, method: client_secret_basic }
  Described: { members: { name: string, description: string } }
  Scopes:
    members: { allowed: =true, scopes: 'string[]', display: 'Described[]', claims_display: 'Described[]' }
    example:
      {
        allowed: true,
        scopes: [openid, read],
        display: [{ name: read, description: Read your messages }],
        claims_display: [],
      }
  AcrDecision:
    members:
      {
        allowed: =true,
        authenticate: boolean,
        journey: string | null,
        replace_session: boolean,
        acr?: string,
        amr?: 'string[]',
      }
    example: { allowed: true, authenticate: true, journey: Otp, replace_session: true }
  Resolved:
    members: { allowed: =true, rules: =oidc | =jar | =par | null, params: object }
    example: { allowed: true, rules: jar, params: { client_id: myClient, response_type: code } }
  TokenTerms:
    members:
      allowed: =true
      client_id: string
      grant_type: string
      scopes: string[]
      authorization_details?: object[]
      resource?: string[]
      cnf?: object
      username?: string
      journey?: string
      subject_token_type?: string
      actor_token_type?: string
      requested_token_type?: string
      audience?: string[]
    example: { allowed: true, client_id: myClient, grant_type: authorization_code, scopes: [openid] }
  Metadata:
    is: object
    example:
      {
        issuer: 'https://as.example.com',
        response_types_supported: [code],
        code_challenge_methods_supported: [S256],
      }

  Value: { members: { text: string, sent: string } }
  Field: { members: { path: string, label: string, values: 'Value[]' } }
  ShownClient: { members: { id: string, name: string, description: string | null } }
  ShownScope: { members: { name: string, description: string, required: boolean } }
  ShownClaim: { members: { name: string, description: string, fields: 'Field[]' } }
  ShownDetail: { members: { type: string, title: string, summary: string | null, fields: 'Field[]' } }
  Link: { members: { text: string, url: string } }
  ConsentView:
    members:
      language: string
      direction: =ltr | =rtl
      service_name: string | null
      subject: string
      client: ShownClient
      scopes: ShownScope[]
      hidden_scopes: string[]
      claims: ShownClaim[]
      authorization_details: ShownDetail[]
      save_consent_enabled: boolean
      links: Link[]
      texts: object
  ConsentToAsk:
    members:
      {
        allowed: =true,
        id: string,
        expires_at: time,
        ...: ConsentView,
        post_to?: string,
        consent_response?: string,
      }
  InvalidDetails: { members: { ...: Refusal, id?: string, post_to: string, consent_response: string } }
  OpenedConsent:
    is: ConsentToAsk | InvalidDetails
    example:
      allowed: true
      id: '…'
      expires_at: '2027-01-01T12:15:00.000Z'
      language: en
      direction: ltr
      service_name: Example Bank
      subject: demo
      client: { id: myClient, name: My Client, description: null }
      scopes: [{ name: read, description: Read your messages, required: false }]
      hidden_scopes: [openid]
      claims: []
      authorization_details: []
      save_consent_enabled: true
      links: []
      texts: { heading: My Client is asking for your permission, allow: Allow, deny: Deny }
  Decided: { members: { allowed: =true, post_to: string, consent_response: string } }
  Handoff:
    is: Decided | InvalidDetails
    example: { allowed: true, post_to: 'https://as.example.com/authorizeWithConsent', consent_response: '…' }

  Grant:
    members:
      subject: string
      client_id: string
      scopes: string[]
      claims: object
      response_type: string
      redirect_uri: string
      redirect_uri_defaulted?: =true
      authorization_details?: object[]
      resource?: string[]
      acr?: string
      amr?: string[]
      auth_time?: number
      nonce?: string
      state?: string
      code_challenge?: string
      code_challenge_method?: =S256 | =plain
  AuthenticateAction:
    members:
      {
        action: =authenticate,
        allowed: =true,
        id: string,
        journey: string,
        replace_session: boolean,
        login_hint?: string,
        ui_locales?: 'string[]',
      }
  ConsentAction:
    members:
      {
        action: =consent,
        allowed: =true,
        id: string,
        redirect_to: string,
        csrf: string,
        resource?: 'string[]',
        ...: ConsentView,
      }
  IssueAction: { members: { action: =issue, allowed: =true, id: string, grant: Grant } }
  ErrorAction:
    members: { action: =error, ...: Refusal, response?: BrowserResponse }
    example: { action: error, <<: *refusal }
  Action:
    is: AuthenticateAction | ConsentAction | IssueAction
    refusal: ErrorAction
    example: { action: authenticate, allowed: true, id: '…', journey: Login, replace_session: false }
  Redirect: { members: { redirect_to: string } }
  FormPost: { members: { html: string } }
  BrowserResponse:
    is: Redirect | FormPost
    refusal: ErrorAction
    example: { redirect_to: 'https://app.example.com/callback?code=the-code&iss=…' }

  Claim: { members: { name: string, value?: any } }
  SavedConsent:
    members:
      {
        id: string,
        subject: string,
        client_id: string,
        scopes: 'string[]',
        claims: 'Claim[]',
        created_at: time,
        updated_at: time,
        expires_at: time | null,
      }
    example:
      id: 0b0e6a52-5c1f-4b1d-9d55-1f6d1c3e7a10
      subject: demo
      client_id: myClient
      scopes: [openid, read]
      claims: []
      created_at: '2027-01-01T12:00:00.000Z'
      updated_at: '2027-01-01T12:00:00.000Z'
      expires_at: null
  Coverage:
    {
      members: { covered: boolean, missing_scopes: 'string[]' },
      example: { covered: false, missing_scopes: [read] },
    }
  ShownElsewhere: { members: { remote_consent_agent?: string } }
  Event:
    members:
      id: string
      type: =grant | =denial | =reuse | =revocation
      occurred_at: time
      subject: string | null
      client_id: string
      consent_id: string | null
      erased?: =true
      scopes?: string[]
      claims?: Claim[]
      requested_scopes?: string[]
      requested_claims?: Claim[]
      withdrawn_scopes?: string[]
      withdrawn_claims?: Claim[]
      authorization_details?: object[]
      save_consent?: boolean
      expires_at?: time | null
      shown?: ConsentView | ShownElsewhere
  EventPage:
    members: { items: 'Event[]', next_cursor: string, has_more: boolean }
    example:
      items:
        - id: 7f3c2a90-0d4e-4c57-8a41-6b9f0e2d5c33
          type: revocation
          occurred_at: '2027-01-02T09:00:00.000Z'
          subject: demo
          client_id: myClient
          consent_id: 0b0e6a52-5c1f-4b1d-9d55-1f6d1c3e7a10
          scopes: [openid, read]
          claims: []
      next_cursor: '42'
      has_more: false
  Receipt: { members: { receipt: string }, example: { receipt: '…' } }
  Key:
    members:
      {
        kid: string,
        use: =sig | =enc,
        alg: string | null,
        status: =pending | =active | =replaced,
        created_at: time | null,
        active_from: time | null,
        expires_at: time | null,
      }
    example:
      {
        kid: '…',
        use: sig,
        alg: RS256,
        status: active,
        created_at: '2027-01-01T12:00:00.000Z',
        active_from: '2027-01-01T12:00:00.000Z',
        expires_at: null,
      }
