import { inject } from '@angular/core';
import { type CanActivateFn, Router } from '@angular/router';
import { homeOf } from '../shell/menu';
import { type Permission, Session } from './session';

// These only spare the user a refusal. It is the API that decides.

export const signedIn: CanActivateFn = (_, { url }) => {
  const me = inject(Session).me();
  const router = inject(Router);
  if (!me) return router.createUrlTree(['/sign-in'], { queryParams: url === '/' ? {} : { next: url } });
  return !me.mustEnrolTotp || url.startsWith('/profile') || router.parseUrl('/profile');
};

export const goHome: CanActivateFn = () => inject(Router).parseUrl(homeOf(inject(Session)));

export const signedOut: CanActivateFn = (route, state) => !inject(Session).me() || goHome(route, state);

/** Lets in whoever holds any of these. */
export const holding =
  (...permissions: Permission[]): CanActivateFn =>
  (route, state) =>
    inject(Session).can(...permissions) || goHome(route, state);
