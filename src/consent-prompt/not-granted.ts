import { Refusal } from '../oauth/refusal.js';

/** An Allow that did not go through. The prompt stays open, so the page comes again. */
export class NotGranted extends Refusal {}
