# The realm behind the curl examples in docs/. Its client secret is public: never serve it to anyone else.
realms:
  - id: alpha
    path: /customers
    issuer: https://as.example.com/am/oauth2/realms/root/realms/alpha
    supported_scopes: ['openid|', 'read|en|Read your messages', 'read|de|Ihre Nachrichten lesen']
    acr_journeys: { username-password: Login, otp: Otp }
    amr_values: { HOTP: otp }
    clients:
      - client_id: myClient
        client_name: My Client
        client_secret: example-secret
        redirect_uris: [https://app.example.com/callback]
        grant_types: [authorization_code, refresh_token]
        scopes: [openid, read]
