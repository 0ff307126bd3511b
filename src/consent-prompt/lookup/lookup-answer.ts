import { IsArray, IsBoolean, IsIn, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { isIdentifier } from '../../platform/identifier.js';
import { hasInexactNumber, isObject, type Json } from '../../platform/json.js';
import { EmptyIsAbsent } from '../../platform/validation/build-dto.js';
import { IsTime } from '../../platform/rfc3339.js';
import { wrong } from '../../platform/validation/checks.js';
import { faultIf, repeats } from '../../platform/validation/conflicts.js';
import { IsIdentifier, IsTextThat, Passes } from '../../platform/validation/decorators.js';
import type { Fault } from '../../platform/validation/fault.js';
import { Nested, NestedList } from '../../platform/validation/nested.js';
import { isBlank } from '../../presentation/wording/text.js';
import { canWriteAt, isMemberPath, overlap } from './member-path.js';

// The bank's answer. It is not one of our routes' bodies, so these classes are not in the OpenAPI document.

const IsReadable = () => IsTextThat('have something to read', (text) => !isBlank(text));

export class Option {
  @IsIdentifier() id!: string;
  @IsReadable() label!: string;
  @IsOptional() @EmptyIsAbsent() @IsString() description?: string;
  @IsOptional()
  @Passes('isExact', (value) =>
    hasInexactNumber(value as Json) ? wrong('has a number too long to be read exactly') : [],
  )
  value?: Json;
  @IsBoolean() selected = false;
  @IsOptional()
  @EmptyIsAbsent((reason) => reason === '' || reason === false)
  @IsReadable()
  unavailable?: string;
}

export class OfferedChoice {
  /** The page repeats it with every option. */
  @IsTextThat(
    'be 1 to 64 characters, without control characters',
    (id) => id.length <= 64 && isIdentifier(id),
  )
  id!: string;
  @IsReadable() label!: string;
  @IsIn(['one', 'many']) select!: 'one' | 'many';
  @IsOptional()
  @EmptyIsAbsent((detail, { path }) => detail === 0 && path === '')
  @IsInt()
  @Min(0)
  @Max(OAUTH_LIMITS.authorizationDetails)
  detail?: number;
  @IsOptional()
  @EmptyIsAbsent((path, { detail }) => path === '' && !detail)
  @IsTextThat('be plain member names joined by dots, and not type', isMemberPath)
  path?: string;
  /** Empty for a person who has nothing to choose from. */
  @NestedList(Option) options: Option[] = [];

  conflicts(): Fault[] {
    const { detail, path, options } = this;
    const lacksValue = ({ value, unavailable }: Option) =>
      path !== undefined && value === undefined && unavailable === undefined;
    return [
      ...repeats('options', options, 'id'),
      ...faultIf((detail === undefined) !== (path === undefined), 'detail', 'and path go together'),
      ...options.flatMap((option, index) =>
        faultIf(lacksValue(option), ['options', index, 'value'], 'is required with path'),
      ),
    ];
  }
}

export class BankTerms {
  @IsOptional() @EmptyIsAbsent() @IsIdentifier() reference?: string;
  @IsOptional() @EmptyIsAbsent() @IsTime() expires_at?: string;
  @IsBoolean() one_time = false;
}

export class ConfirmAnswer {
  @IsOptional() @EmptyIsAbsent() @IsReadable() refusal?: string;
}

export class LookupAnswer {
  @IsOptional() @Nested(BankTerms) grant?: BankTerms;
  @IsOptional() @EmptyIsAbsent() @IsReadable() refusal?: string;
  @IsArray() resolved_details: AuthorizationDetail[] = [];
  @NestedList(OfferedChoice) choices: OfferedChoice[] = [];

  conflicts(): Fault[] {
    return repeats('choices', this.choices, 'id');
  }
}

const listIn = (object: Json, name: string) =>
  isObject(object) && Array.isArray(object[name]) ? object[name] : [];

/** It is counted before it is validated, which takes time for each item. */
export function findExcess(answer: Json): string | undefined {
  const choices = listIn(answer, 'choices');
  if (choices.length > OAUTH_LIMITS.choices)
    return `it has more than the limit of ${OAUTH_LIMITS.choices} choices`;
  const options = choices.flatMap((choice) => listIn(choice, 'options'));
  return options.length > OAUTH_LIMITS.options
    ? `it has more than the limit of ${OAUTH_LIMITS.options} options`
    : undefined;
}

/** What is wrong with the places that the choices are to be written to. */
export function findMisplacedChoices(choices: OfferedChoice[], details: AuthorizationDetail[]): string[] {
  return choices.flatMap(({ detail, path }, index) => {
    if (detail === undefined || path === undefined) return [];
    const target = details[detail];
    if (!target)
      return `choices[${index}].detail is not the index of one of the request's ${details.length} detail(s)`;
    if (!canWriteAt(target, path))
      return `choices[${index}].path passes through something that is not an object`;
    const overlaps = choices
      .slice(0, index)
      .some((other) => other.detail === detail && overlap(other.path ?? '', path));
    return overlaps ? `choices[${index}].path overlaps that of an earlier choice` : [];
  });
}

/** A valid answer, as it is stored with its request. */
export interface Lookup extends Pick<LookupAnswer, 'refusal' | 'resolved_details' | 'grant'> {
  /** The language that the bank was asked for. */
  locale: string;
  choices: Omit<OfferedChoice, 'conflicts'>[];
}
