import path from 'node:path';
import type { AppName } from '#libs/config';

/** An app is run from its built file, and never imported. */
export const mainFileOf = (app: AppName): string => path.join(__dirname, '..', '..', app, 'src', 'main.js');
