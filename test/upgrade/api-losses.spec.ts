import { describe, expect, it } from 'vitest';
import { apiLosses } from './support/api-losses.js';
import { FORMATS } from './support/formats.js';

const { openapi } = FORMATS.find(({ name }) => name === 'format-1');

/** The losses after one change to a copy of the release's own document. */
function lossesAfter(change) {
  const copy = structuredClone(openapi);
  const realm = '/v1/realms/{realm}';
  change({
    paths: copy.paths,
    schemas: copy.components.schemas,
    list: copy.paths[`${realm}/consents`].get,
    put: copy.paths[realm].put,
    rotate: copy.paths[`${realm}/keys/rotate`].post.requestBody.content['application/json'].schema,
  });
  return apiLosses(openapi, copy);
}

describe('the check of the API reports', () => {
  it.each([
    ['GET /health/live: is gone', ({ paths }) => delete paths['/health/live']],
    ['operationId SavedConsent.list is gone', ({ list }) => (list.operationId = 'listConsents')],
    ['response 201 is gone', ({ put }) => delete put.responses[201]],
    ['request as application/json is gone', ({ put }) => delete put.requestBody],
    ['query parameter client_id is gone', ({ list }) => list.parameters.pop()],
    ['now requires query parameter client_id', ({ list }) => (list.parameters.at(-1).required = true)],
    ['now requires a body', ({ list }) => (list.requestBody = { required: true })],
    [
      'query parameter limit has lost the default 100',
      ({ list }) => (list.parameters[2].schema.default = 50),
    ],
    ['request body.kid is gone', ({ rotate }) => delete rotate.properties.kid],
    ['request body now requires kid', ({ rotate }) => rotate.required.push('kid')],
    ['request body.kid now takes listed values alone', ({ rotate }) => (rotate.properties.kid.enum = ['a'])],
    [
      'body.compromised has lost the default false',
      ({ rotate }) => delete rotate.properties.compromised.default,
    ],
    [
      '.profile has lost the value "fapi2"',
      ({ schemas }) => schemas.RealmDocument.properties.profile.enum.pop(),
    ],
    [
      '.authorization_details_types.*.fields[].currency is gone',
      ({ schemas: { RealmDocument } }) =>
        delete RealmDocument.properties.authorization_details_types.additionalProperties.properties.fields
          .items.properties.currency,
    ],
    ['.fields[].values[].sent is gone', ({ schemas }) => delete schemas.Value.properties.sent],
    ['body{action=issue,allowed=true}.id is gone', ({ schemas }) => delete schemas.IssueAction.properties.id],
    ['body{action=issue,allowed=true} is gone', ({ schemas }) => schemas.Action.anyOf.pop()],
    ['.rule has lost the value "consent_request.parameter"', ({ schemas }) => schemas.Rule.enum.shift()],
    [
      '.expires_at has lost the type null',
      ({ schemas }) => schemas.SavedConsent.properties.expires_at.anyOf.pop(),
    ],
  ])('%s', (loss, change) => {
    const losses = lossesAfter(change);
    expect(losses).not.toEqual([]);
    expect(losses.filter((each) => !each.endsWith(loss))).toEqual([]);
  });
});

describe('the check of the API passes', () => {
  it('additions', () => {
    const losses = lossesAfter(({ paths, schemas, list, rotate }) => {
      paths['/new'] = { get: list };
      list.parameters.push({ name: 'scope', in: 'query', schema: { type: 'string' } });
      rotate.properties.reason = {
        type: 'object',
        required: ['text'],
        properties: { text: { type: 'string' } },
      };
      schemas.SavedConsent.properties.note = { type: 'string' };
      schemas.SavedConsent.required.push('note');
      schemas.Rule.enum.push('new.rule');
    });
    expect(losses).toEqual([]);
  });

  it('schemas that are named and composed in other ways', () => {
    const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
    const losses = lossesAfter(({ schemas, rotate }) => {
      const { id, ...others } = schemas.IssueAction.properties;
      schemas.WithId = { type: 'object', required: ['id'], properties: { id } };
      schemas.IssueAction = {
        allOf: [ref('WithId'), { properties: { ...others, action: { enum: ['issue'] } } }],
      };
      schemas.Action = { oneOf: schemas.Action.anyOf.toReversed() };
      schemas.SavedConsent.properties.expires_at = { type: ['string', 'null'] };
      schemas.Event.properties.subject = { type: 'string', nullable: true };
      schemas.Flag = { type: 'boolean' };
      rotate.properties.compromised = { allOf: [ref('Flag')], default: false };
    });
    expect(losses).toEqual([]);
  });
});
