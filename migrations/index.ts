import { Devices1798156800001 } from './1798156800001-devices';
import { Sessions1798156800002 } from './1798156800002-sessions';
import { Connections1798156800003 } from './1798156800003-connections';
import { Access1798156800004 } from './1798156800004-access';
import { Views1798156800005 } from './1798156800005-views';
import { RolesAndAudit1798156800006 } from './1798156800006-roles-and-audit';
import { DeviceRegistry1798156800007 } from './1798156800007-device-registry';
import { Search1798156800008 } from './1798156800008-search';
import { Rollups1798156800009 } from './1798156800009-rollups';
import { Exports1798156800010 } from './1798156800010-exports';
import { LostMessages1798156800012 } from './1798156800012-lost-messages';
import { CustomFormats1798156800011 } from './1798156800011-custom-formats';
import { RedisChecks1798156800017 } from './1798156800017-redis-checks';
import { PublicAddresses1798156800018 } from './1798156800018-public-addresses';
import { Archive1798156800016 } from './1798156800016-archive';
import { OtherRoads1798156800013 } from './1798156800013-other-roads';
import { DeterministicNat1798156800014 } from './1798156800014-deterministic-nat';
import { BulkLookups1798156800019 } from './1798156800019-bulk-lookups';
import { Cases1798156800020 } from './1798156800020-cases';
import { CustomersAndReports1798156800021 } from './1798156800021-customers-and-reports';
import { RedisServers1798156800024 } from './1798156800024-redis-servers';
import { Alerts1798156800022 } from './1798156800022-alerts';

/** Oldest first. A released migration is never edited. */
export const MIGRATIONS = [
  Devices1798156800001,
  Sessions1798156800002,
  Connections1798156800003,
  Access1798156800004,
  Views1798156800005,
  RolesAndAudit1798156800006,
  DeviceRegistry1798156800007,
  Search1798156800008,
  Rollups1798156800009,
  Exports1798156800010,
  CustomFormats1798156800011,
  LostMessages1798156800012,
  OtherRoads1798156800013,
  DeterministicNat1798156800014,
  Archive1798156800016,
  RedisChecks1798156800017,
  PublicAddresses1798156800018,
  BulkLookups1798156800019,
  Cases1798156800020,
  CustomersAndReports1798156800021,
  Alerts1798156800022,
  RedisServers1798156800024,
];
