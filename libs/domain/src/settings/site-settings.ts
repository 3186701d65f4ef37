export interface SignInPolicy {
  idleMinutes: number;
  lifetimeHours: number;
  requireTotp: boolean;
  minPasswordLength: number;
  /** For one name from one address. */
  maxFailures: number;
  lockoutMinutes: number;
}

export interface CasePolicy {
  requireReference: boolean;
  /** The reference must also be that of an open case. */
  requireOpenCase: boolean;
  /** The least time between two checks of an open case's answers. */
  recheckSeconds: number;
  watchClosedDays: number;
}

/** In days. Null keeps for ever. */
export type Retention = Record<
  'connectionsDays' | 'sessionsDays' | 'rollupsDays' | 'auditDays',
  number | null
>;

/** What an admin sets while the system runs. The environment's settings are in the config lib. */
export interface SiteSettings {
  organisation: string;
  displayZone: string;
  toleranceSeconds: number;
  storeDestinations: boolean;
  /** Null follows the environment. */
  filters: { ports: number[] | null; patterns: string[] | null };
  cases: CasePolicy;
  signIn: SignInPolicy;
  archive: { hotDays: number };
  retention: Retention;
}

export const DEFAULT_SITE_SETTINGS: Readonly<SiteSettings> = {
  organisation: '',
  displayZone: 'UTC',
  toleranceSeconds: 5,
  storeDestinations: true,
  filters: { ports: null, patterns: null },
  cases: { requireReference: false, requireOpenCase: false, recheckSeconds: 30, watchClosedDays: 90 },
  signIn: {
    idleMinutes: 60,
    lifetimeHours: 12,
    requireTotp: false,
    minPasswordLength: 10,
    maxFailures: 10,
    lockoutMinutes: 15,
  },
  archive: { hotDays: 7 },
  retention: { connectionsDays: null, sessionsDays: null, rollupsDays: null, auditDays: null },
};

/** A group, such as `signIn`, may be given in part. */
export type SiteSettingsChange = { [Name in keyof SiteSettings]?: Partial<SiteSettings[Name]> };

const isGroup = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function withChange<Base extends SiteSettingsChange>(base: Base, change: SiteSettingsChange): Base {
  const merged = Object.entries(change).map(([name, value]): [string, unknown] => {
    const before = base[name as keyof SiteSettings];
    return [name, isGroup(before) && isGroup(value) ? { ...before, ...value } : value];
  });
  return { ...base, ...Object.fromEntries(merged) };
}
