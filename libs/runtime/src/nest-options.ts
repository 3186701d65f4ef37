import type { LoggerService } from '@nestjs/common';
import { log } from '#libs/telemetry';

// Nest's own messages are debugging detail: what fails to start is rethrown and reported once, by us.
const debug = (message: unknown): void => log.debug(String(message));

const logger: LoggerService = { log: debug, error: debug, warn: (message) => log.warn(String(message)) };

export const NEST_OPTIONS = { logger, abortOnError: false };
