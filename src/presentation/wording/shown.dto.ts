import { ApiSchema } from '@nestjs/swagger';
import { Always } from '../../platform/openapi/decorators.js';

@ApiSchema({ name: 'Value' })
export class ShownValue {
  text!: string;
  /** The value as the client sent it. */
  sent!: string;
}

/** One row of text on the page. */
@ApiSchema({ name: 'Field' })
export class ShownField {
  /** As a type's `fields` name it: member names joined by dots, passing through lists. */
  path!: string;
  label!: string;
  values!: ShownValue[];
}

export class ShownDetail {
  type!: string;
  title!: string;
  summary!: string | null;
  /** The person may leave it out. */
  @Always(true) optional?: true;
  fields!: ShownField[];
}

/** A scope or a claim, in the reader's words. */
export class Described {
  name!: string;
  description!: string;
}
