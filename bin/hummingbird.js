#!/usr/bin/env node
require('../scripts/prepare').prepare();
require('../dist/apps/cli/src/main');
