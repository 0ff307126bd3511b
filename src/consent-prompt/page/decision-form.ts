import { Refusal } from '../../oauth/refusal.js';
import { ifAny } from '../../platform/if-any.js';
import { ConsentView } from '../../presentation/consent-view.dto.js';
import { PageForm } from '../../presentation/page/page-form.js';
import type { Answer } from '../answer.js';

const CHOICE_FIELD = 'choice.';

/** The consent page's form, as submitted. */
export class DecisionForm extends PageForm {
  constructor(body: unknown) {
    super(body, 'consent_decision.malformed');
  }

  get requestId(): string {
    return this.single('request_id');
  }

  get token(): string {
    return this.single('form_token');
  }

  /** A browser sends the boxes that are ticked, so the view has to say which were not. */
  answerTo({ authorization_details: details }: ConsentView): Answer {
    const decision = this.single('decision');
    if (decision !== 'allow' && decision !== 'deny')
      throw new Refusal('consent_decision.malformed', 'decision must be allow or deny');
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

  private picked(): Answer['choices'] {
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
}
