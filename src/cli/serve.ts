import { PublicUrl } from '../platform/http/public-url.js';
import { bufferedOutput, createLogger } from '../platform/logger.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { agentUrls } from './agent-profile.js';
import { envFileOf, readConfiguration } from './configuration.js';
import { runService, stopSignal } from './service.js';

export async function serve(): Promise<void> {
  const configuration = await readConfiguration(process.env, envFileOf(process.env));
  const logger = createLogger(configuration.settings.LOG_LEVEL, bufferedOutput());
  for (const warning of configuration.warnings) logger.warn(warning);

  await runService(configuration, logger, stopSignal(), (app) => {
    const publicUrl = app.get(PublicUrl);
    const realms = app.get(RealmRegistry).all();
    if (realms.length === 0)
      logger.warn('no realm is defined; set AS_ISSUER and AS_JWKS_URI, or CONFIG_FILE');
    for (const { id, consent } of realms) {
      logger.info(
        { realm: id, agent_id: consent.name, ...agentUrls(id, publicUrl) },
        "values for Ping's remote consent agent",
      );
    }
    logger.info({ url: publicUrl.of('') }, 'ready');
  });
}
