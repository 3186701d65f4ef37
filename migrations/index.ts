import { Devices1798156800001 } from './1798156800001-devices';
import { Sessions1798156800002 } from './1798156800002-sessions';
import { Connections1798156800003 } from './1798156800003-connections';
import { Access1798156800004 } from './1798156800004-access';
import { Views1798156800005 } from './1798156800005-views';

/** Oldest first. A released migration is never edited. */
export const MIGRATIONS = [
  Devices1798156800001,
  Sessions1798156800002,
  Connections1798156800003,
  Access1798156800004,
  Views1798156800005,
];
