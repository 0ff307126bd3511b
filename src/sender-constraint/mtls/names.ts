import {
  type GeneralName,
  id_ce_nameConstraints,
  id_ce_subjectAltName,
  NameConstraints,
  SubjectAlternativeName,
} from '@peculiar/asn1-x509';
import ipaddr from 'ipaddr.js';
import { ClientDocument } from '../../clients/client.document.js';
import { findOid } from '../../keys/x509/attribute-types.js';
import { Certificate } from '../../keys/x509/certificate.js';
import { isSameName, isWithin, nameFrom } from '../../keys/x509/distinguished-name.js';
import { parseName } from '../../keys/x509/name-parser.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';

/** The kinds of alternative name that can identify a client. */
interface Kind {
  setting: `tls_client_auth_san_${'dns' | 'uri' | 'ip' | 'email'}`;
  member: 'dNSName' | 'uniformResourceIdentifier' | 'iPAddress' | 'rfc822Name';
  /** Two names are the same if this makes them equal. A wildcard is not expanded. */
  normal: (name: string) => string;
  /** RFC 5280 §4.2.1.10. */
  isWithin: (name: string, base: string) => boolean;
}

const lower = (text: string) => text.toLowerCase();
const hostIn = (name: string) => lower(name).replace(/\.$/, '');
const normalEmail = (address: string) => address.replace(/@[^@]*$/, lower);
/** A base that begins with a dot stands for the hosts below it, and any other for that host alone. */
const isHostOf = (host: string, base: string) =>
  base.startsWith('.') ? hostIn(host).endsWith(hostIn(base)) : hostIn(host) === hostIn(base);

function isInRange(address: string, range: string): boolean {
  if (!ipaddr.isValid(address) || !ipaddr.isValidCIDR(range)) return false;
  const [parsed, [network, bits]] = [ipaddr.parse(address), ipaddr.parseCIDR(range)];
  return parsed.kind() === network.kind() && parsed.match(network, bits);
}

const KINDS: Kind[] = [
  {
    setting: 'tls_client_auth_san_dns',
    member: 'dNSName',
    normal: lower,
    isWithin: (name, base) => base === '' || isHostOf(name, base) || isHostOf(name, `.${base}`),
  },
  {
    setting: 'tls_client_auth_san_uri',
    member: 'uniformResourceIdentifier',
    normal: (uri) => uri,
    isWithin: (uri, base) => isHostOf(URL.parse(uri)?.hostname ?? '', base),
  },
  {
    setting: 'tls_client_auth_san_ip',
    member: 'iPAddress',
    normal: (address) => (ipaddr.isValid(address) ? ipaddr.parse(address).toNormalizedString() : address),
    isWithin: isInRange,
  },
  {
    setting: 'tls_client_auth_san_email',
    member: 'rfc822Name',
    normal: normalEmail,
    isWithin: (address, base) =>
      base.includes('@')
        ? normalEmail(address) === normalEmail(base)
        : isHostOf(address.replace(/^.*@/s, ''), base),
  },
];

const alternativeNames = (certificate: Certificate): GeneralName[] => [
  ...(certificate.extension(id_ce_subjectAltName, SubjectAlternativeName) ?? []),
];

const ofKind = (names: GeneralName[], { member }: Kind) => names.flatMap((name) => name[member] ?? []);

/** RFC 8705 §2.1.2. */
export function checkName(document: ClientDocument, leaf: Certificate): void {
  const refuse = (detail: string) => new Refusal('client_certificate.name', detail);
  const kind = KINDS.find(({ setting }) => document[setting] !== undefined);
  if (!kind) {
    if (parseName(document.tls_client_auth_subject_dn ?? '').some((name) => isSameName(leaf.subject, name)))
      return;
    throw refuse(`tls_client_auth_subject_dn is not the certificate's subject, which is: ${leaf.toString()}`);
  }
  const names = ofKind(alternativeNames(leaf), kind);
  if (!names.map(kind.normal).includes(kind.normal(document[kind.setting] ?? '')))
    throw refuse(`${kind.setting} is ${quote(document[kind.setting])}; the certificate has ${quote(names)}`);
}

/** Why a certificate has a name that an authority above it may not vouch for, if it has. */
export function outsideNameConstraints(certificate: Certificate, above: Certificate[]): string | undefined {
  const limiting = above.find((authority) => {
    const constraints = authority.extension(id_ce_nameConstraints, NameConstraints);
    return constraints && !keepsTo(constraints, certificate);
  });
  return limiting && `has a name outside the name constraints of ${limiting.toString()}`;
}

function keepsTo(
  { permittedSubtrees, excludedSubtrees }: NameConstraints,
  certificate: Certificate,
): boolean {
  const [permitted = [], excluded = []] = [permittedSubtrees, excludedSubtrees].map((trees) =>
    Array.from(trees ?? [], ({ base }) => base),
  );
  const allows = <Name>(
    names: Name[],
    basesIn: (all: GeneralName[]) => Name[],
    within: (name: Name, base: Name) => boolean,
  ) =>
    names.every((name) => {
      const isIn = (bases: GeneralName[]) => basesIn(bases).some((base) => within(name, base));
      return !isIn(excluded) && (basesIn(permitted).length === 0 || isIn(permitted));
    });
  const directories = (all: GeneralName[]) =>
    all.flatMap(({ directoryName }) => (directoryName ? [nameFrom(directoryName)] : []));
  const subjects = certificate.subject.length > 0 ? [certificate.subject] : [];
  const inSubject = certificate.subject
    .flat()
    .flatMap((each) =>
      each.oid === findOid('emailAddress') && 'text' in each ? { rfc822Name: each.text } : [],
    );
  const names = [...alternativeNames(certificate), ...inSubject];
  return (
    allows(subjects, directories, isWithin) &&
    KINDS.every((kind) => allows(ofKind(names, kind), (all) => ofKind(all, kind), kind.isWithin))
  );
}
