import { Always } from './openapi/decorators.js';

export class Health {
  @Always('ok') status!: 'ok';
}
