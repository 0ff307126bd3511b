realms:
  - id: alpha
    issuer: https://as.example.com/am/oauth2/realms/root/realms/alpha
    supported_scopes:
      - read|en|Read your notes
      - read|de|Ihre Einträge lesen
      - read|ar|قراءة ملاحظاتك
    supported_claims:
      - email
      - intent_id|The payment’s reference
    acr_journeys:
      otp: Otp
    amr_values:
      otp: Otp
    par:
      lifetime_seconds: 600
    authorization_details_types:
      payment:
        schema:
          type: object
          required:
            - amount
        title:
          en: Payment
          de: Überweisung
        summary: Pay {amount}
        fields:
          - path: amount
            format: amount
            currency: EUR
            label: Amount
    consent:
      jwks:
        keys:
          - kty: RSA
            n: wWIeKABrMOcNwcMpHXH6Acaq6OT9hFoBlOaxSXMiXTZNStGOi8j_dq9SJlAhf3jntpCdwBiZpJFurv44tOZqppSSB2bZMegZREAf6DD17NTgn_qNVrb3dfvxC6jNvifNVzdbp5GJ139OL6qibFz1YVU-hEJ79My0-yvL3j4aXc4dKWPkBitvwqgNJu2ZcQyi8UnfnLOAS8lewjTy49Pwn1ncu_PzM3nVMu-WBv7-WE0vlwJLvItlgXw_2JF21ZOEUaAGmnzevlFk0XWxRV2fZMNsPzXsOtAReg6PJ6E6Tlj1KWYLmfen_uKUTFxtqUbOoTEwjymwixCC9b1Vw1wWEQ
            e: AQAB
            use: sig
            kid: test-server-signing
          - kty: RSA
            n: rNldXvoxy1e1utjRmrvBxsqlYQVukh8WDh3jSPBrjob9OijJ0tvJqhjuUGiMqdXqdhg2SUNhz8bE6X0S9GPbVA5_msAEdKF2sraUVtB_Us74dT3ZtNeMrSicZu7SrbKW_CWHPwQQLQJlNPNQXhHHjyJ3yY0LpYtn4AiQhCaAjcV_vMCqkPFW5vG6NA-D1UkNhBp3EQhVM-vO3MvwXq-51aOnH8RJfL_lCINrMNiDUHjVaI06JCpsWI_FeDJT0dyyYzrqJLZgKolUb0srulH2UqrulGi3obWGGzoUnl9YqU_RE9xjzXGUGLpv2pr0zwrees2k4FWqfjVRs0LNftV9Tw
            e: AQAB
            use: enc
            kid: test-server-encryption
      shared_secret: ${ALPHA_SECRET}
      saved_by: service
      theme:
        name: Crédit Exemple
        colors:
          accent: "#0a6275"
        texts:
          en:
            allow: Go ahead
    clients:
      - client_id: app
        redirect_uris:
          - https://app.example.com/callback
        grant_types:
          - authorization_code
          - implicit
        scopes:
          - openid
          - read
          - write
        client_name: Zoë’s "Notes" \ 📝
        client_secret: ${APP_SECRET}
        claims:
          - email
      - client_id: brief
        redirect_uris:
          - https://app.example.com/callback
        grant_types:
          - authorization_code
          - implicit
        scopes:
          - openid
          - read
          - write
        saved_lifetime_seconds: 86400
      - client_id: signing
        redirect_uris:
          - https://app.example.com/callback
        grant_types:
          - authorization_code
          - implicit
        scopes:
          - openid
          - read
          - write
        token_endpoint_auth_method: private_key_jwt
        jwks:
          keys:
            - kty: EC
              x: 1qLcgzCubwlaipfS1C8Js5VqpHAsIpAeYRsGq2BUhXI
              y: tMEDcC3ySwLN-hAAsHjj7lAE0ISNimVaXXh_LfdC3CU
              crv: P-256
              use: sig
              kid: test-client
