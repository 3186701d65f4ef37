/** Every permission, by its stored name. A role editor shows the area and the description. */
export const PERMISSIONS = {
  'lookups.run': { area: 'Look-up', description: 'Ask who held a public address and port' },
  'cases.read': {
    area: 'Cases',
    description: "See the cases with all that they gather, other users' answers included",
  },
  'cases.manage': { area: 'Cases', description: 'Open, change and close them, and review changed answers' },
  'evidence.issue': { area: 'Cases', description: 'Issue and download signed reports of answers' },
  'search.run': {
    area: 'Search',
    description: "Search connections and sessions, and open a subscriber's page",
  },
  'dashboard.read': { area: 'Dashboard', description: 'See usage summaries, top subscribers included' },
  'exports.run': { area: 'Export', description: 'Export what one may see, and download it' },
  'exports.manage': { area: 'Export', description: "List, download and delete other users' exports" },
  'layouts.manage': { area: 'Export', description: 'Add, change and delete export layouts' },
  'destinations.read': { area: 'Destinations', description: 'See the named destinations' },
  'destinations.manage': { area: 'Destinations', description: 'Add, import, change and delete them' },
  'devices.read': { area: 'Devices', description: 'See the devices and samples of their bad input' },
  'devices.manage': { area: 'Devices', description: 'Add, change and delete them' },
  'nat-rules.read': {
    area: 'Devices',
    description: 'See the deterministic NAT rules, and apply them to an address',
  },
  'nat-rules.manage': { area: 'Devices', description: 'Enter, end and withdraw deterministic NAT rules' },
  'assignments.manage': {
    area: 'Subscribers',
    description: 'See, add, import, change and delete static assignments',
  },
  'customers.read': {
    area: 'Customers',
    description: "See and export customers' names, addresses and contact details",
  },
  'customers.manage': {
    area: 'Customers',
    description: 'Add, import, change and delete them, if one may see them',
  },
  'accounting.submit': {
    area: 'Subscribers',
    description: 'Hand in accounting records, which answers then rest on',
  },
  'alerts.read': { area: 'Alerts', description: 'See alerts, their rules and silences' },
  'alerts.respond': { area: 'Alerts', description: 'Acknowledge and silence them' },
  'alerts.manage': { area: 'Alerts', description: 'Change the rules, and where alerts are sent' },
  'status.read': { area: 'System', description: 'See the counters and the backlog' },
  'settings.manage': { area: 'System', description: 'See and change the settings' },
  'storage.read': {
    area: 'Storage',
    description: 'See where the data is, the disks and the runs of maintenance',
  },
  'storage.manage': {
    area: 'Storage',
    description: 'Run maintenance, move days and years, and manage volumes',
  },
  'holds.manage': { area: 'Storage', description: 'See, place and release legal holds' },
  'audit.read': { area: 'Audit', description: 'Search and verify the audit trail' },
  'users.manage': { area: 'Access', description: 'Manage users, their sign-ins and their API keys' },
  'roles.manage': { area: 'Access', description: 'Add, change and delete roles' },
  'keys.create': { area: 'Access', description: 'Create API keys of their own' },
} as const satisfies Record<string, { area: string; description: string }>;

export type Permission = keyof typeof PERMISSIONS;
export const ALL_PERMISSIONS = Object.keys(PERMISSIONS) as Permission[];

export const ADMIN_ROLE = 'Admin';

export const BUILT_IN_ROLES: ReadonlyMap<string, readonly Permission[]> = new Map([
  [ADMIN_ROLE, ALL_PERMISSIONS],
  ['Search', ['lookups.run', 'search.run']],
]);

export interface Grant {
  name: string;
  permissions: readonly string[];
}

/** What some roles allow together, in the order of declaration. */
export const permissionsOf = (roles: readonly Grant[]): Permission[] =>
  ALL_PERMISSIONS.filter((permission) =>
    roles.some((role) => (BUILT_IN_ROLES.get(role.name) ?? role.permissions).includes(permission)),
  );
