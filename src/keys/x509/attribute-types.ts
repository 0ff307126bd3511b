/** The first name of each is the one that is written. The others are OpenSSL's, Java's and Microsoft's. */
const NAMES: Record<string, string[]> = {
  '2.5.4.3': ['CN', 'commonName'],
  '2.5.4.4': ['SN', 'surname'],
  '2.5.4.5': ['serialNumber'],
  '2.5.4.6': ['C', 'countryName'],
  '2.5.4.7': ['L', 'localityName'],
  '2.5.4.8': ['ST', 'S', 'stateOrProvinceName'],
  '2.5.4.9': ['STREET', 'streetAddress'],
  '2.5.4.10': ['O', 'organizationName'],
  '2.5.4.11': ['OU', 'organizationalUnitName'],
  '2.5.4.12': ['title', 'T'],
  '2.5.4.13': ['description'],
  '2.5.4.15': ['businessCategory'],
  '2.5.4.17': ['postalCode'],
  '2.5.4.41': ['name'],
  '2.5.4.42': ['givenName', 'GN', 'G'],
  '2.5.4.43': ['initials'],
  '2.5.4.44': ['generationQualifier', 'generation'],
  '2.5.4.46': ['dnQualifier', 'DNQ'],
  '2.5.4.65': ['pseudonym'],
  '2.5.4.97': ['organizationIdentifier'],
  '0.9.2342.19200300.100.1.1': ['UID', 'userId'],
  '0.9.2342.19200300.100.1.25': ['DC', 'domainComponent'],
  '1.2.840.113549.1.9.1': ['emailAddress', 'E', 'email'],
  '1.3.6.1.4.1.311.60.2.1.1': ['jurisdictionL', 'jurisdictionLocalityName'],
  '1.3.6.1.4.1.311.60.2.1.2': ['jurisdictionST', 'jurisdictionStateOrProvinceName'],
  '1.3.6.1.4.1.311.60.2.1.3': ['jurisdictionC', 'jurisdictionCountryName'],
};

const OIDS = new Map(
  Object.entries(NAMES).flatMap(([oid, names]) => names.map((name) => [name.toLowerCase(), oid])),
);

export const findOid = (type: string): string | undefined =>
  /^(?:oid\.)?(\d+(?:\.\d+)+)$/i.exec(type)?.[1] ?? OIDS.get(type.toLowerCase());

export const formatType = (oid: string): string => NAMES[oid]?.[0] ?? oid;
