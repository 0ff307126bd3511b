import { getMetadataStorage, type ValidationError } from 'class-validator';
import type { Constraint, Field } from './build-dto.js';
import { type Complaints, notText } from './complaints.js';

type Wording = (value: unknown, argumentOf: (constraint: string) => unknown) => string;

const wholeNumber: Wording = (_, argumentOf) =>
  ` must be a whole number from ${String(argumentOf('min'))} to ${String(argumentOf('max'))}`;

/** Our words for class-validator's constraints. Where several fail for one value, the first here is reported. */
const WORDINGS = new Map<string | undefined, Wording>([
  ['isArray', () => ' must be a list'],
  [
    'arrayMaxSize',
    (_, argumentOf) => ` has more than the limit of ${String(argumentOf('arrayMaxSize'))} items`,
  ],
  ['isObject', () => ' must be an object'],
  ['isString', notText],
  ['maxLength', (_, argumentOf) => ` must have at most ${String(argumentOf('maxLength'))} characters`],
  ['isBoolean', () => ' must be true or false'],
  ['isInt', wholeNumber],
  ['min', wholeNumber],
  ['max', wholeNumber],
  ['isIn', (_, argumentOf) => ` must be one of ${(argumentOf('isIn') as string[]).join(', ')}`],
]);

const ORDER = [...WORDINGS.keys()];
const rankOf = ({ name }: Constraint) => (WORDINGS.has(name) ? ORDER.indexOf(name) : ORDER.length);

/** Puts a field's failed constraints into words. class-validator fails a list as a whole; this names each item at fault. */
export function complaintsAbout(
  { value, constraints: failures = {} }: ValidationError,
  { constraints }: Field,
): string[] {
  if (value === undefined) return [' is required'];
  const failed = constraints
    .filter(({ name = '' }) => name in failures)
    .sort((a, b) => rankOf(a) - rankOf(b));
  const ofWhole = failed.find(({ each }) => !each);
  if (ofWhole) return word(ofWhole, value, constraints);
  // What is left is ValidateNested, which has no name.
  if (failed.length === 0 || !Array.isArray(value)) return [' must be an object'];

  return value.flatMap((item: unknown, index) => {
    const broken = failed.find((constraint) => !holds(constraint, item));
    return broken ? word(broken, item, constraints).map((complaint) => `[${index}]${complaint}`) : [];
  });
}

function word({ name, message, constraints }: Constraint, value: unknown, siblings: Constraint[]): string[] {
  const wording = WORDINGS.get(name);
  if (wording)
    return [wording(value, (other): unknown => siblings.find((each) => each.name === other)?.constraints[0])];
  if (name === 'matches') return [typeof value === 'string' ? ` ${String(message)}` : notText(value)];
  return (constraints[0] as Complaints)(value);
}

function holds({ constraintCls, constraints, propertyName }: Constraint, value: unknown): boolean {
  const details = { value, constraints, property: propertyName, targetName: '', object: {} };
  return getMetadataStorage()
    .getTargetValidatorConstraints(constraintCls)
    .every(({ instance }) => instance.validate(value, details) === true);
}
