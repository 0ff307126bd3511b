import { Refusal } from '../../oauth/refusal.js';
import { ifAny } from '../../platform/if-any.js';
import { ConsentView } from '../../presentation/consent-view.dto.js';
import type { Choice } from '../choice.js';

const CHOICE_FIELD = 'choice.';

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

  /** A browser sends the boxes that are ticked, so the view has to say which were not. */
  choiceOn({ authorization_details: details }: ConsentView): Choice {
    const decision = this.single('decision');
    if (decision !== 'allow' && decision !== 'deny') throw malformed('decision must be allow or deny');
    const kept = this.fields.getAll('detail');
    const declined = details.flatMap(({ optional }, index) =>
      optional && !kept.includes(String(index)) ? index : [],
    );
    return {
      allow: decision === 'allow',
      scopes: this.fields.getAll('scope'),
      save: ['on', 'true'].includes(this.single('save_consent')),
      choices: this.picked(),
      declined_details: ifAny(declined),
    };
  }

  private picked(): Choice['choices'] {
    const byChoice = new Map<string, string[]>();
    for (const [name, option] of this.fields) {
      if (!name.startsWith(CHOICE_FIELD)) continue;
      const id = name.slice(CHOICE_FIELD.length);
      const options = byChoice.get(id) ?? [];
      options.push(option);
      byChoice.set(id, options);
    }
    return byChoice.size > 0 ? Object.fromEntries(byChoice) : undefined;
  }

  private single(name: string): string {
    const [value = '', ...repeated] = this.fields.getAll(name);
    if (repeated.length > 0) throw malformed(`${name} is repeated`);
    return value;
  }
}
