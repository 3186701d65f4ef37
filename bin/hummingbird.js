#!/usr/bin/env node
const servesConsole = process.argv.some((word) => word === 'up' || word === 'api');
require('../scripts/prepare').prepare({ withConsole: servesConsole && !process.env.SKIP_CONSOLE_BUILD });
require('../dist/apps/cli/src/main');
