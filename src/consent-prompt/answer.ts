/** What the person submitted: names, ids and indexes, and never a value. */
export interface Answer {
  allow: boolean;
  /** The ticked scopes. */
  scopes: string[];
  save: boolean;
  /** Option ids, by the id of their choice. */
  choices?: Record<string, string[]>;
  declined_details?: number[];
}
