import { Refusal } from '../../oauth/refusal.js';
import type { Choice } from '../choice.js';

const malformed = (detail: string) => new Refusal('consent_decision.malformed', detail);

/** The page's form, as submitted. */
export class DecisionForm {
  private readonly fields: URLSearchParams;

  constructor(body: unknown) {
    if (!(body instanceof URLSearchParams)) throw malformed('the body is not a form');
    this.fields = body;
  }

  get requestId(): string {
    return this.single('request_id');
  }

  get token(): string {
    return this.single('form_token');
  }

  get choice(): Choice {
    const decision = this.single('decision');
    if (decision !== 'allow' && decision !== 'deny') throw malformed('decision must be allow or deny');
    return {
      allow: decision === 'allow',
      scopes: this.fields.getAll('scope'),
      save: ['on', 'true'].includes(this.single('save_consent')),
    };
  }

  private single(name: string): string {
    const [value = '', ...repeated] = this.fields.getAll(name);
    if (repeated.length > 0) throw malformed(`${name} is repeated`);
    return value;
  }
}
