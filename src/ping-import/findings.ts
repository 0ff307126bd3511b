/** What there is to say about one entity of the export. No sentence quotes a value that could be a secret. */
export class Remarks {
  /** What Ping enforces and the result does not. */
  readonly unenforced = new Set<string>();
  /** Every other difference. */
  readonly changed = new Set<string>();
}

/** All that the report will say, but for the variables. Each sentence is kept once, with whom it is about. */
export class Findings {
  readonly unenforced = new Map<string, string[]>();
  readonly leftOut: { id: string; reason: string }[] = [];
  readonly changed = new Map<string, string[]>();
  readonly passedOver: string[] = [];

  add(subject: string, remarks: Remarks): void {
    for (const section of ['unenforced', 'changed'] as const)
      for (const sentence of remarks[section]) this.note(section, subject, sentence);
  }

  note(section: 'unenforced' | 'changed', subject: string, sentence: string): void {
    const subjects = this[section].get(sentence) ?? [];
    subjects.push(subject);
    this[section].set(sentence, subjects);
  }
}

/** A client cannot be imported. The message is the reason. */
export class Unimportable extends Error {}
