# A realm for a bank, with types for account information and payment initiation. The demo runs on this file.
# To use it yourself, set BANK_ISSUER to your server's issuer and CONFIG_FILE to this file.
# The translations are machine-made.
realms:
  - id: bank
    issuer: ${BANK_ISSUER}

    supported_scopes:
      - accounts|en|See your accounts, balances and transactions
      - accounts|de|Ihre Konten, Kontostände und Umsätze sehen
      - accounts|fr|Voir vos comptes, vos soldes et vos opérations
      - accounts|es|Ver sus cuentas, saldos y movimientos
      - accounts|ar|الاطلاع على حساباتك وأرصدتك ومعاملاتك
      - payments|en|Make this payment from your account
      - payments|de|Diese Zahlung von Ihrem Konto auslösen
      - payments|fr|Effectuer ce paiement depuis votre compte
      - payments|es|Realizar este pago desde su cuenta
      - payments|ar|إجراء هذه الدفعة من حسابك

    consent:
      jwks_uri: ${BANK_ISSUER}/consent_agents/jwk_uri
      required_scopes: [openid, payments]
      # lookup: { url: https://bank.internal/consent-lookup, secret: whsec_…, claims: [openbanking_intent_id] }
      saved_by: service
      saved_lifetime_seconds: 7776000 # 90 days
      theme:
        name: Example Bank
        logo: data:image/svg+xml;base64,PHN2ZyB4bWxucz0iaHR0cDovL3d3dy53My5vcmcvMjAwMC9zdmciIHZpZXdCb3g9IjAgMCAzMiAzMiI+PHJlY3Qgd2lkdGg9IjMyIiBoZWlnaHQ9IjMyIiByeD0iOCIgZmlsbD0iI2ZmZiIvPjxwYXRoIGQ9Ik0xNiA2bDEwIDZINnpNOCAxNGgzdjhIOHptNi41IDBoM3Y4aC0zem02LjUwMCAwaDN2OGgtM3pNNiAyMy41MDBoMjBWMjZINnoiIGZpbGw9IiMwYjNiNDkiLz48L3N2Zz4=
        colors: { header: '#0b3b49', accent: '#0a6275', accent_dark: '#6fd0e2' }
        privacy_policy_url: https://bank.example/privacy
        terms_url: https://bank.example/terms

    # webhooks: [{ id: ping, url: https://bank.internal/consent-events, secret: whsec_…, events: [revocation] }]

    # Ping describes each client in its request. These documents only add a logo and links to the page.
    clients:
      - client_id: quick-checkout
        logo: data:image/svg+xml;base64,PHN2ZyB4bWxucz0iaHR0cDovL3d3dy53My5vcmcvMjAwMC9zdmciIHZpZXdCb3g9IjAgMCA1MiA1MiI+PHBhdGggZD0iTTAgMGg1MnY1MkgweiIgZmlsbD0iIzViM2ZkMSIvPjxwYXRoIGQ9Ik0yOSAxMEwxNSAyOWgxMGwtMiAxMyAxNC0xOUgyN3oiIGZpbGw9IiNmZmYiLz48L3N2Zz4=
        client_uri: https://checkout.example
        policy_uri: https://checkout.example/privacy
      - client_id: budget-planner
        logo: data:image/svg+xml;base64,PHN2ZyB4bWxucz0iaHR0cDovL3d3dy53My5vcmcvMjAwMC9zdmciIHZpZXdCb3g9IjAgMCA1MiA1MiI+PHBhdGggZD0iTTAgMGg1MnY1MkgweiIgZmlsbD0iIzFjN2M1NCIvPjxwYXRoIGQ9Ik0xMyAyOGg2djExaC02em0xMC03aDZ2MThoLTZ6bTEwLThoNnYyNmgtNnoiIGZpbGw9IiNmZmYiLz48L3N2Zz4=
        client_uri: https://planner.example
        policy_uri: https://planner.example/privacy
        tos_uri: https://planner.example/terms

    authorization_details_types:
      account_information:
        schema:
          type: object
          required: [actions]
          additionalProperties: false
          properties:
            type: { const: account_information }
            actions:
              type: array
              minItems: 1
              items: { enum: [list_accounts, read_balances, read_transactions] }
            locations: { type: array, items: { type: string, format: uri } }
            accounts: { type: array, items: { type: string, maxLength: 34 } }
            validUntil: { type: string, format: date }
        title:
          en: Account information
          de: Kontoinformationen
          fr: Informations sur les comptes
          es: Información de las cuentas
          ar: معلومات الحسابات
        fields:
          - path: actions
            label: { en: Access to, de: Zugriff auf, fr: Accès à, es: Acceso a, ar: الوصول إلى }
            values:
              list_accounts:
                {
                  en: Your list of accounts,
                  de: Ihre Kontenliste,
                  fr: La liste de vos comptes,
                  es: Su lista de cuentas,
                  ar: قائمة حساباتك,
                }
              read_balances:
                { en: Your balances, de: Ihre Kontostände, fr: Vos soldes, es: Sus saldos, ar: أرصدتك }
              read_transactions:
                {
                  en: Your transactions,
                  de: Ihre Umsätze,
                  fr: Vos opérations,
                  es: Sus movimientos,
                  ar: معاملاتك,
                }
          - path: accounts
            label: { en: Accounts, de: Konten, fr: Comptes, es: Cuentas, ar: الحسابات }
          - path: validUntil
            format: date
            label: { en: Until, de: Bis, fr: Jusqu’au, es: Hasta el, ar: حتى }

      payment_initiation:
        schema:
          type: object
          required: [instructedAmount, creditorName, creditorAccount]
          additionalProperties: false
          properties:
            type: { const: payment_initiation }
            actions: { type: array, items: { enum: [initiate, status, cancel] } }
            locations: { type: array, items: { type: string, format: uri } }
            instructedAmount:
              type: object
              required: [currency, amount]
              additionalProperties: false
              properties:
                currency: { type: string, pattern: '^[A-Z]{3}$' }
                amount: { type: string, pattern: '^\d{1,14}(\.\d{1,5})?$' }
            creditorName: { type: string, minLength: 1, maxLength: 70 }
            creditorAccount: { $ref: '#/$defs/account' }
            debtorAccount: { $ref: '#/$defs/account' }
            remittanceInformationUnstructured: { type: string, maxLength: 140 }
            requestedExecutionDate: { type: string, format: date }
          $defs:
            account:
              type: object
              required: [iban]
              additionalProperties: false
              properties:
                iban: { type: string, pattern: '^[A-Z]{2}\d{2}[A-Z\d]{1,30}$' }
                bic: { type: string, maxLength: 11 }
        title: { en: Payment, de: Zahlung, fr: Paiement, es: Pago, ar: دفعة }
        summary:
          en: Pay {instructedAmount} to {creditorName}
          de: '{instructedAmount} an {creditorName} zahlen'
          fr: Payer {instructedAmount} à {creditorName}
          es: Pagar {instructedAmount} a {creditorName}
          ar: دفع {instructedAmount} إلى {creditorName}
        fields:
          - path: instructedAmount
            format: amount
            label: { en: Amount, de: Betrag, fr: Montant, es: Importe, ar: المبلغ }
          - path: creditorName
            label: { en: Payee, de: Empfänger, fr: Bénéficiaire, es: Beneficiario, ar: المستفيد }
          - path: creditorAccount.iban
            label:
              {
                en: Payee’s IBAN,
                de: IBAN des Empfängers,
                fr: IBAN du bénéficiaire,
                es: IBAN del beneficiario,
                ar: آيبان المستفيد,
              }
          - path: debtorAccount.iban
            label:
              { en: From account, de: Von Konto, fr: Compte à débiter, es: Cuenta de cargo, ar: من الحساب }
          - path: remittanceInformationUnstructured
            label: { en: Reference, de: Verwendungszweck, fr: Référence, es: Concepto, ar: المرجع }
          - path: requestedExecutionDate
            format: date
            label:
              {
                en: Payment date,
                de: Ausführung am,
                fr: Date du paiement,
                es: Fecha del pago,
                ar: تاريخ الدفع,
              }
