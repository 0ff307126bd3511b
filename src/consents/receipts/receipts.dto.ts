import { Example } from '../../platform/openapi/example.js';

@Example<Receipt>({ receipt: '…' })
export class Receipt {
  /** A JWT of the type consent-receipt+jwt. */
  receipt!: string;
}
