# The realm for the example server. Its client is public and local, for trying things out.
realms:
  - id: example
    issuer: ${ISSUER}
    jwks_uri: ${ISSUER}/jwks
    supported_scopes: [openid, 'notes|Read your notes']
    acr_journeys: { password: Login, mfa: Otp }
    clients:
      - client_id: notes-app
        client_name: Notes
        token_endpoint_auth_method: none
        redirect_uris: [http://127.0.0.1/callback]
        grant_types: [authorization_code, refresh_token]
        scopes: [openid, notes]
