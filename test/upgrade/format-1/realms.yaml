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
            n: 6AixaNkCRXh2kIMVWJDQqYJbpDGyRw4NYKYZDP7SUSM7q4fb01DmYMMsJdhXuq1p24pBMrVs5J56KTIhpHjcZO6xntS0f8Tv1JCI9iY_C9Uc2CPVlzQj76QVahlCg3wFS32xfC0XEaQ44lTwNAWERQBRW1l8wwZAMipevynLz3MO-Gp4zfoIKVY220pH9LBfb7xi837muRF040XSbJwcVEWvk8FPWtmYnbt0dBt11ky4ee8KviChsSgvERb1TALlsZeNsMHP9NtW6kyS4AFRr2v__ygN-Z4n_McB9jLOaiqCqi1qEbTb6qmfhWjLwZ73vb5yh4ARvmpr6u_MltzIgQ
            e: AQAB
            use: sig
            kid: test-server-signing
          - kty: RSA
            n: sYOPOXN0ZNbLavVnAXRSuuYcPBee6lvbhCvJbCeHSjaUyqOYWKdvgVloonC6RMCQUS7N0aXx0CaStKhgtN3xNlbGH9avgofjJOmE6U81zhxKoE_Ugq_bLpadgrAUOUF3VXtsthMQTCZV6u3Q8-NSyjuGlrwoLEr4eJm-XBHcqRVRsacDyvotpz1BEZXq2CmdFNuqgEthP9Sar9GHBRQARiB8D6dNM5InERvcPnwc9pVYzPRtvGbTBIwk4sJ4T7mMMEdc8Y4LX1dymFdPlK_rwH8DPV-Q3C7o65EoRTxlRzMdYwiHrt9FlDfAg8Vhk0sSC1jDgSyCoY_f0gpOjeBM3Q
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
              x: Ykmvnku1_8937uV9cPljSgNMsn9J2fwTxaGQpf9F9dA
              y: Yv3jwaLT3PF23vXR5MGocpqRIsu0JhMY6H7-PEST0JI
              crv: P-256
              use: sig
              kid: test-client
