import type { Attributes } from './attributes.js';

const PINGS_OWN_CLASS =
  /^org\.forgerock\.(?:openam\.oauth2\.OpenAMScopeValidator|oauth2\.core\.plugins\.registry\.Default\w+)$/;

/** By the start of their attributes' names. */
const DECIDING = {
  validateScope: 'decides which scopes a request may have',
  evaluateScope: "decides what a token's scopes give",
  authorizeEndpointDataProvider: 'takes part in each authorization',
  accessTokenModification: "can change a token's scopes",
};

const SHAPING = ['oidcClaimsScript', 'customLoginUrlTemplate'];

/** Scripts, Java classes and policies, on a provider or in a client's overrides. Consentry runs none of them. */
export function notePlugins(owner: Attributes): void {
  const { unenforced, changed } = owner.remarks;
  const inUse = owner.namesInUse;
  const isCustom = (name: string) => inUse.includes(name) && !PINGS_OWN_CLASS.test(owner.written(name) ?? '');

  for (const [plugin, job] of Object.entries(DECIDING)) {
    // A type that is absent or a placeholder could be either.
    const type = owner.written(`${plugin}PluginType`)?.toUpperCase();
    if (type === 'PROVIDER') continue;
    const className = `${plugin.replace('Modification', 'Modifier')}Class`;
    if (type !== 'JAVA' && inUse.includes(`${plugin}Script`))
      unenforced.add(`${plugin}Script is a script that ${job}. Consentry runs no scripts.`);
    else if (type !== 'SCRIPTED' && isCustom(className))
      unenforced.add(`${className} is a custom class that ${job}. Consentry does not run it.`);
  }
  if (isCustom('scopeImplementationClass'))
    unenforced.add(
      `scopeImplementationClass is a custom class that ${DECIDING.validateScope}. Consentry does not run it.`,
    );
  if (inUse.includes('usePolicyEngineForScope'))
    unenforced.add(
      'usePolicyEngineForScope lets policies grant or deny scopes. Consentry does not ask them.',
    );
  for (const name of ['accessTokenMayActScript', 'oidcMayActScript'].filter((each) => inUse.includes(each)))
    unenforced.add(`${name} is a script that decides who may exchange a token. Consentry runs no scripts.`);

  for (const name of SHAPING.filter((each) => inUse.includes(each)))
    changed.add(`${name} is not imported, since tokens and the login stay with your server.`);
}
