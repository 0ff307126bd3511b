import { IsOptional, IsString, MaxLength } from 'class-validator';
import { isLocale } from '../oauth/locales.js';
import { Example } from '../platform/openapi/example.js';
import { IsHttpUrl, IsIdentifier, IsTextThat } from '../platform/validation/decorators.js';

@Example<LinkBody>({ subject: 'demo', locale: 'de', return_to: 'https://portal.example.com/settings' })
export class LinkBody {
  @IsIdentifier() subject!: string;
  /** It comes before the browser's own languages. */
  @IsOptional() @IsTextThat('be a locale, such as en or en-GB', isLocale) locale?: string;
  /** Where the page's link back leads. */
  @IsOptional() @IsString() @MaxLength(2048) @IsHttpUrl() return_to?: string;
}

@Example<ConnectionLink>({
  url: 'https://consent.example.com/realms/alpha/connections?link=…',
  expires_at: new Date('2027-01-01T12:02:00Z'),
})
export class ConnectionLink {
  /** Redirect the person's browser to it. It works once. */
  url!: string;
  expires_at!: Date;
}
