import { randomInt } from 'node:crypto';
import { compare, load } from '../measure.js';
import { apiRequest, REALM } from '../parties.js';
import { grantNumbered, saveGrants } from '../population.js';

const OPERATIONS = 5000;

export default async function grantCheck(lab, { grants }) {
  const service = await lab.consentry(REALM);
  await saveGrants(service.databaseUrl, grants);
  const bare = await lab.peer('bare-nest', { DATABASE_URL: service.databaseUrl }, '/ready');

  // Each contender picks its own grants, so that none finds the rows that another has just read.
  const at = (server, path, members) => () => {
    const calls = Array.from({ length: OPERATIONS }, () => {
      const grant = grantNumbered(randomInt(grants));
      const named = Object.fromEntries(members.map((member) => [member, grant[member]]));
      return { id: grant.grant_id, request: apiRequest('POST', path, { ...named, scopes: ['read'] }) };
    });
    return load(lab, server, calls, async (connection, { id, request }) => {
      const { match } = await connection.send(request, 200, /^{"allowed":true,"grants":\[{"id":"(.+?)"/);
      if (match[1] !== id) throw new Error(`Asked about the grant ${id}; got ${match[1]}`);
    });
  };
  const BARE = 'bare Nest, one row by key';
  const { figures, ratio } = await compare(lab, () => undefined, {
    'by grant_id': at(service, '/grants/check', ['grant_id']),
    [BARE]: at(bare, '/read', ['grant_id']),
    'by subject': at(service, '/grants/check', ['client_id', 'subject']),
    'by reference': at(service, '/grants/check', ['client_id', 'reference']),
  });
  return {
    figures,
    ratios: {
      grant_check_vs_bare: ratio('by grant_id', BARE),
      grant_check_by_subject_vs_bare: ratio('by subject', BARE),
      grant_check_by_reference_vs_bare: ratio('by reference', BARE),
    },
  };
}
