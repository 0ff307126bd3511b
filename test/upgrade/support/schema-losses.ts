import { isDeepStrictEqual } from 'node:util';
import { formsOf } from './schema-forms.js';

/**
 * What a schema of the release had and today's lacks, as sentences that begin with the field's path. `sides` has the
 * two documents, `released` and `today`, and `isRequest`.
 */
export function schemaLosses(sides, was, is, path) {
  const forms = formsOf(sides.today, is);
  return formsOf(sides.released, was).flatMap((form) => {
    // Forms are told apart as a client does it, so that `id` in one action does not stand in for `id` in another.
    const tags = tagsOf(sides.released, form);
    const heirs = forms.filter((heir) => tags.every((tag) => mayHave(sides.today, heir, tag)));
    const at = path + (tags.length > 0 ? `{${tags.map((tag) => tag.join('=')).join(',')}}` : '');
    if (heirs.length === 0) return [`${at} is gone`];
    const faults = [...lostValues(form, heirs), ...(sides.isRequest ? newDemands(form, heirs) : [])];
    return [...faults.map((fault) => `${at} ${fault}`), ...lostMembers(sides, form, heirs, at)];
  });
}

/** The required members that have one possible value, such as `action` and `allowed`. */
function tagsOf(document, { required, members }) {
  return required.flatMap((name) => {
    const [{ values }, ...others] = formsOf(document, members.get(`.${name}`) ?? {});
    return values?.length === 1 && others.length === 0 ? [[name, values[0]]] : [];
  });
}

const mayHave = (document, { members }, [name, value]) =>
  members.has(`.${name}`) &&
  formsOf(document, members.get(`.${name}`)).some(({ values }) => values?.includes(value) ?? true);

function lostValues(form, heirs) {
  const lost = (list) =>
    (form[list] ?? []).filter((item) => !heirs.some((heir) => heir[list]?.includes(item)));
  return form.values
    ? lost('values').map((value) => `has lost the value ${JSON.stringify(value)}`)
    : lost('types').map((type) => `has lost the type ${type}`);
}

/** What would now be refused, or understood otherwise, in a request that the release accepted. */
function newDemands(form, heirs) {
  const alike = heirs.filter(
    ({ types }) => !types || !form.types || types.some((type) => form.types.includes(type)),
  );
  const [fewest = []] = alike
    .map(({ required }) => required.filter((name) => !form.required.includes(name)))
    .sort((a, b) => a.length - b.length);
  const faults = fewest.map((name) => `now requires ${name}`);
  if (!form.values && alike.length > 0 && alike.every(({ values }) => values))
    faults.push('now takes listed values alone');
  if (form.default !== undefined && !heirs.some((heir) => isDeepStrictEqual(heir.default, form.default)))
    faults.push(`has lost the default ${JSON.stringify(form.default)}`);
  return faults;
}

function lostMembers(sides, form, heirs, at) {
  return [...form.members].flatMap(([step, member]) => {
    // Secrets were never in an answer, though the release describes answers and requests with one schema.
    if (!sides.isRequest && formsOf(sides.released, member).every(({ writeOnly }) => writeOnly)) return [];
    const anyOf = heirs.flatMap(({ members }) => members.get(step) ?? []);
    return anyOf.length === 0 ? [`${at}${step} is gone`] : schemaLosses(sides, member, { anyOf }, at + step);
  });
}
