import type { Type } from '@angular/core';
import type { IconName } from '../kit/icons';
import type { Permission, Session } from '../session/session';

export interface MenuEntry {
  path: string;
  title: string;
  icon: IconName;
  /** Any one of them opens the page. */
  needs: Permission[];
  /** The page that links to it, whose menu item stands for both. */
  under?: string;
  /** Its inputs are set from the URL's query. */
  page: () => Promise<{ default: Type<unknown> }>;
}

/** The menu and the routes both come from this list. A user lands on the first page that they may open. */
export const MENU: { heading?: string; entries: MenuEntry[] }[] = [
  {
    entries: [
      {
        path: 'dashboard',
        title: 'Dashboard',
        icon: 'dashboard',
        needs: ['dashboard.read'],
        page: () => import('../pages/dashboard/dashboard-page'),
      },
      {
        path: 'lookup',
        title: 'Who was it?',
        icon: 'lookup',
        needs: ['lookups.run'],
        page: () => import('../pages/lookup/lookup-page'),
      },
      {
        path: 'bulk',
        under: 'lookup',
        title: 'Bulk look-up',
        icon: 'spreadsheet',
        needs: ['lookups.run'],
        page: () => import('../pages/bulk/bulk-page'),
      },
      {
        path: 'lead',
        under: 'lookup',
        title: 'No source port',
        icon: 'split',
        needs: ['lookups.run'],
        page: () => import('../pages/lead/lead-page'),
      },
      {
        path: 'cases',
        title: 'Cases',
        icon: 'case',
        needs: ['cases.read', 'cases.manage'],
        page: () => import('../pages/cases/cases-page'),
      },
      {
        path: 'search',
        title: 'Advanced Search',
        icon: 'search',
        needs: ['search.run'],
        page: () => import('../pages/search/search-page'),
      },
      {
        path: 'subscriber',
        under: 'search',
        title: 'Subscriber',
        icon: 'user',
        needs: ['search.run'],
        page: () => import('../pages/subscriber/subscriber-page'),
      },
      {
        path: 'customers',
        title: 'Customers',
        icon: 'user',
        needs: ['customers.read'],
        page: () => import('../pages/customers/customers-page'),
      },
      {
        path: 'exports',
        title: 'Data Export',
        icon: 'download',
        needs: ['exports.run', 'exports.manage'],
        page: () => import('../pages/exports/exports-page'),
      },
      {
        path: 'reports',
        under: 'exports',
        title: 'Scheduled reports',
        icon: 'calendar',
        needs: ['exports.run'],
        page: () => import('../pages/reports/reports-page'),
      },
    ],
  },
  {
    heading: 'Network',
    entries: [
      {
        path: 'alerts',
        title: 'Alerts',
        icon: 'bell',
        needs: ['alerts.read', 'alerts.respond', 'alerts.manage'],
        page: () => import('../pages/alerts/alerts-page'),
      },
      {
        path: 'devices',
        title: 'Devices',
        icon: 'device',
        needs: ['devices.read'],
        page: () => import('../pages/devices/devices-page'),
      },
      {
        path: 'formats',
        title: 'Log formats',
        icon: 'code',
        needs: ['devices.read'],
        page: () => import('../pages/formats/formats-page'),
      },
      {
        path: 'coverage',
        title: 'Coverage',
        icon: 'calendar',
        needs: ['devices.read'],
        page: () => import('../pages/coverage/coverage-page'),
      },
      {
        path: 'nat-rules',
        title: 'Deterministic NAT',
        icon: 'split',
        needs: ['nat-rules.read', 'nat-rules.manage'],
        page: () => import('../pages/nat-rules/nat-rules-page'),
      },
      {
        path: 'assignments',
        title: 'Static assignments',
        icon: 'network',
        needs: ['assignments.manage'],
        page: () => import('../pages/assignments/assignments-page'),
      },
      {
        path: 'destinations',
        title: 'Destinations',
        icon: 'globe',
        needs: ['destinations.read'],
        page: () => import('../pages/destinations/destinations-page'),
      },
    ],
  },
  {
    heading: 'Administration',
    entries: [
      {
        path: 'users',
        title: 'Users',
        icon: 'users',
        needs: ['users.manage'],
        page: () => import('../pages/users/users-page'),
      },
      {
        path: 'roles',
        title: 'Roles',
        icon: 'shield',
        needs: ['roles.manage'],
        page: () => import('../pages/roles/roles-page'),
      },
      {
        path: 'audit',
        title: 'Audit',
        icon: 'audit',
        needs: ['audit.read'],
        page: () => import('../pages/audit/audit-page'),
      },
      {
        path: 'storage',
        title: 'Storage',
        icon: 'database',
        needs: ['storage.read', 'storage.manage', 'holds.manage'],
        page: () => import('../pages/storage/storage-page'),
      },
      {
        path: 'system',
        title: 'System',
        icon: 'activity',
        needs: ['status.read'],
        page: () => import('../pages/system/system-page'),
      },
      {
        path: 'layouts',
        title: 'Export layouts',
        icon: 'columns',
        needs: ['layouts.manage'],
        page: () => import('../pages/layouts/layouts-page'),
      },
      {
        path: 'settings',
        title: 'Settings',
        icon: 'settings',
        needs: ['settings.manage'],
        page: () => import('../pages/settings/settings-page'),
      },
    ],
  },
];

export const PAGES = MENU.flatMap(({ entries }) => entries);

export const homeOf = (session: Session): string =>
  `/${PAGES.find(({ needs }) => session.can(...needs))?.path ?? 'profile'}`;
