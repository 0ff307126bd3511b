import { SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import { INHERITED, isMap } from '../reading/entity.js';
import { isFromConfigManager } from '../reading/realm-name.js';
import { castOf, KnownValues, SCALAR_CASTS } from './known-values.js';
import {
  placeholdersIn,
  secretVariable,
  SYNTAXES,
  withoutQuerySecrets,
  withVariables,
} from './placeholders.js';

/** Also reads the values that are only copied into a document, where a placeholder can become a variable. */
export class Attributes extends KnownValues {
  flagOrVariable(name: string): boolean | string | undefined {
    return this.variable(name, 'flag') ?? this.flag(name);
  }

  secondsOrVariable(name: string): number | string | undefined {
    return this.variable(name, 'seconds') ?? this.number(name);
  }

  variable(name: string, kind: 'flag' | 'seconds'): string | undefined {
    const written = this.written(name) ?? '';
    return placeholdersIn(written).length > 0 ? withVariables(written, kind) : undefined;
  }

  text(name: string): string | undefined {
    const written = this.written(name);
    return written === undefined ? undefined : withVariables(written, 'text');
  }

  url(name: string): string | undefined {
    const text = this.text(name);
    return text && withoutQuerySecrets(text, `${this.entity.kind} ${this.id} ${name}`);
  }

  urls(name: string): string[] {
    return this.texts(name).map((text, index) =>
      withoutQuerySecrets(text, `${this.entity.kind} ${this.id} ${name} ${index + 1}`),
    );
  }

  texts(name: string, syntax = SYNTAXES.any): string[] {
    const whole = castOf(this.value(name), ['$list', '$array']);
    if (whole === undefined || placeholdersIn(whole).length === 0)
      return [...new Set(this.items(name).map((item) => withVariables(item, 'text', syntax)))];
    this.remarks.changed.add(
      `${name} is one placeholder for a whole list. Its variable holds one entry; add any others to the file.`,
    );
    return [withVariables(whole, 'text', SYNTAXES.any, 'one entry, not a list')];
  }

  /** Names, descriptions, scopes and claims. */
  wordings(name: string): string[] {
    return this.texts(name, isFromConfigManager(this.entity.file) ? SYNTAXES.configManager : SYNTAXES.ping);
  }

  pairs(name: string): [string, string][] {
    const value = this.value(name) ?? {};
    if (!isMap(value)) {
      this.giveUp(`${name} is not a map that the export holds`);
      return [];
    }
    return Object.entries(value).flatMap(([key, member]) => {
      const text = this.scalar(name, member);
      return text === undefined ? [] : [[withVariables(key, 'text'), withVariables(text, 'text')]];
    });
  }

  secret(isKey: boolean): string {
    const written = this.entity.attributes.get('userpassword');
    const hint = isKey ? `${SHORTEST_KEY_SECRET} octets or more` : undefined;
    const inner = written === INHERITED ? undefined : castOf(written, SCALAR_CASTS);
    return secretVariable(inner ?? written, this.entity.kind, this.id, hint);
  }
}
