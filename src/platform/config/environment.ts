import { type Environment, tidied } from './env-file.js';
import { SECRET_VARIABLES, withSecretFiles } from './secret-file.js';

const PROXY_VARIABLES = ['HTTPS_PROXY', 'HTTP_PROXY', 'NO_PROXY'];

export interface Variables {
  /** Every variable as it is written, for the config file's references. */
  written: Environment;
  /** The same, with each setting under its one name, and with secrets read from their files. */
  resolved: Environment;
  /** Those that only the file of variables sets, which Node and the libraries therefore never saw. */
  fileOnly: Environment;
  faults: string[];
}

/** Joins the environment and the file of variables. The environment comes first, however each spells a setting. */
export function joinVariables(environment: Environment, file: Environment): Variables {
  const [first, second] = [tidied(environment), tidied(file)];
  const leading = withProxiesInUpperCase(first);
  const overridden = SECRET_VARIABLES.map((name) => [name, `${name}_FILE`])
    .filter((spellings) => spellings.some((name) => leading[name]))
    .flat();
  const { environment: resolved, faults } = withSecretFiles({
    ...without(withProxiesInUpperCase(second), overridden),
    ...leading,
  });
  return {
    written: { ...second, ...first },
    resolved,
    fileOnly: without(second, Object.keys(first)),
    faults,
  };
}

/** As in curl, the lower-case name wins where both are set. */
function withProxiesInUpperCase(variables: Environment): Environment {
  const inLowerCase = PROXY_VARIABLES.map((name) => [name, variables[name.toLowerCase()]] as const);
  return { ...variables, ...Object.fromEntries(inLowerCase.filter(([, value]) => value)) };
}

const without = (variables: Environment, names: string[]): Environment =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => !names.includes(name)));
