import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';

/** A form of one of our pages, as submitted. One that no browser would send is refused by the rule `malformed`. */
export class PageForm {
  protected readonly fields: URLSearchParams;

  constructor(
    body: unknown,
    private readonly malformed: RuleId,
  ) {
    if (!(body instanceof URLSearchParams)) throw new Refusal(malformed, 'the body is not a form');
    this.fields = body;
  }

  /** Empty for a field that was not sent. */
  single(name: string): string {
    const [value = '', ...repeated] = this.fields.getAll(name);
    if (repeated.length > 0) throw new Refusal(this.malformed, `${name} is repeated`);
    return value;
  }
}
