import { getMetadataStorage, type ValidationError } from 'class-validator';
import type { Constraint } from './build-dto.js';
import { type Check, notText, wrong } from './checks.js';
import { type Fault, under } from './fault.js';

/** Our words for some of class-validator's constraints. Any other keeps the words that class-validator has for it. */
const WORDINGS: Record<string, ((argument: unknown) => string) | undefined> = {
  isArray: () => 'must be a list',
  arrayMaxSize: (most) => `has more than the limit of ${String(most)} items`,
  isObject: () => 'must be an object',
  maxLength: (most) => `must have at most ${String(most)} characters`,
  isBoolean: () => 'must be true or false',
  isInt: () => 'must be a whole number',
  isIn: (values) => `must be one of ${(values as string[]).join(', ')}`,
};

/** Where several constraints fail for one value, these come first, since a wrong type explains the other failures. */
const TYPES = ['isArray', 'isObject', 'isString', 'isBoolean', 'isInt'];
const WHOLE_NUMBER = ['isInt', 'min', 'max'];

/** Puts a field's failed constraints into words. class-validator fails a list as a whole; this names each item at fault. */
export function explainError(error: ValidationError, constraints: Constraint[]): Fault[] {
  const { target = {}, constraints: texts = {} } = error;
  const value: unknown = error.value;
  if (value === undefined) return wrong('is required');

  const rank = ({ name = '' }: Constraint) => (TYPES.includes(name) ? 0 : name in WORDINGS ? 1 : 2);
  const failed = constraints.filter(({ name = '' }) => name in texts).sort((a, b) => rank(a) - rank(b));
  const explain = (constraint: Constraint, item: unknown) =>
    explainFailure(constraint, item, constraints, texts[constraint.name ?? ''] ?? '');

  const ofWhole = failed.find(({ each }) => !each || !Array.isArray(value));
  if (ofWhole) return explain(ofWhole, value);
  const ofItems = (Array.isArray(value) ? value : []).flatMap((item: unknown, index) => {
    const broken = failed.find((constraint) => !holds(constraint, item, target));
    return broken ? under([index], explain(broken, item)) : [];
  });
  return ofItems.length > 0 ? ofItems : wrong('is not valid');
}

function explainFailure(
  constraint: Constraint,
  value: unknown,
  siblings: Constraint[],
  text: string,
): Fault[] {
  const { name = '', message, propertyName } = constraint;
  const getArgument = (other: string): unknown =>
    (siblings.find((each) => each.name === other)?.constraints as unknown[] | undefined)?.[0];
  const { check } = (constraint.context ?? {}) as { check?: Check };
  if (check) return check(value);
  if ((name === 'isString' || name === 'matches') && typeof value !== 'string') return notText(value);

  const [min, max] = [getArgument('min'), getArgument('max')];
  const isRange = WHOLE_NUMBER.every((part) => siblings.some((each) => each.name === part));
  if (isRange && WHOLE_NUMBER.includes(name))
    return wrong(`must be a whole number from ${String(min)} to ${String(max)}`);
  const ours = message ? undefined : WORDINGS[name]?.(getArgument(name));
  if (ours) return wrong(ours);

  // Most of class-validator's own messages begin with the field's name, which the path has already.
  const start = [`${propertyName} `, `each value in ${propertyName} `].find((each) => text.startsWith(each));
  return wrong(start || message ? text.slice(start?.length) : `is not valid: ${text}`);
}

function holds(
  { constraintCls, constraints, propertyName }: Constraint,
  value: unknown,
  object: object,
): boolean {
  const details = { value, constraints, property: propertyName, targetName: '', object };
  return getMetadataStorage()
    .getTargetValidatorConstraints(constraintCls)
    .every(({ instance }) => instance.validate(value, details) === true);
}
