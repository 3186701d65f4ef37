import type { Routes } from '@angular/router';
import { goHome, holding, signedIn, signedOut } from './session/guards';
import { PAGES } from './shell/menu';

export const routes: Routes = [
  {
    path: 'sign-in',
    title: 'Sign in',
    canActivate: [signedOut],
    loadComponent: () => import('./pages/sign-in/sign-in-page'),
  },
  {
    path: '',
    canActivateChild: [signedIn],
    loadComponent: () => import('./shell/shell'),
    children: [
      { path: '', pathMatch: 'full', canActivate: [goHome], children: [] },
      ...PAGES.map(({ path, title, needs, page }) => ({
        path,
        title,
        canActivate: [holding(...needs)],
        loadComponent: page,
      })),
      { path: 'profile', title: 'Profile', loadComponent: () => import('./pages/profile/profile-page') },
      { path: '**', title: 'Not found', loadComponent: () => import('./shell/not-found') },
    ],
  },
];
