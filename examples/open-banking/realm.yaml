# The realm of docs/open-banking.md. Its secrets are public, so it is only for trying things out.
realms:
  - id: alpha
    issuer: https://as.example.com
    consent:
      terms_version: '2027-01'
      lookup:
        url: ${BANK_URL}
        secret: whsec_b3Blbi1iYW5raW5nLWV4YW1wbGUtc2VjcmV0LTEy
        claims: [openbanking_intent_id, sharing_duration, cdr_arrangement_id]
        scope_prefixes: [accounts, payments]
        confirm: true
    authorization_details_types:
      account_access:
        title: Access to your accounts
      payment:
        summary: Pay {amount} to {payee}
        fields: [{ path: amount, format: amount, currency: GBP }, { path: payee }]
    clients:
      - client_id: budget
        client_name: Budget Planner
        client_secret: example-secret
        redirect_uris: [https://budget.example.com/callback]
        scopes: [openid, accounts, payments]
