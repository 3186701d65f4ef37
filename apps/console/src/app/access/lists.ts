import { allPages } from '../api/all-pages';
import { api, type Schemas } from '../api/client';
import type { RequestOptions } from '../api/load';
import type { Choice } from '../kit/choices';

export type Role = Schemas['RoleItem'];
export type PermissionItem = Schemas['PermissionList']['items'][number];

export const fetchRoles = (request: RequestOptions): Promise<Role[]> =>
  allPages((query) => api.GET('/api/v1/roles', { ...request, params: { query } }));

export const fetchPermissions = (request: RequestOptions): Promise<PermissionItem[]> =>
  allPages((query) => api.GET('/api/v1/permissions', { ...request, params: { query } }));

export const permissionChoice = ({ name, area, description }: PermissionItem): Choice => ({
  value: name,
  area,
  label: description,
});
