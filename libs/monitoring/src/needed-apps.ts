import { type AppName, flowsAreOptional, type Settings } from '#libs/config';

/** Traffic is taken without maintenance, which may be a cron job. */
export const isNeeded = (app: AppName, settings: Settings): boolean =>
  app !== 'maintenance' && (app !== 'flow-agent' || !flowsAreOptional(settings));
