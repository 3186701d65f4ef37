import { Component, inject, provideAppInitializer, provideBrowserGlobalErrorListeners } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import {
  provideRouter,
  RouterOutlet,
  TitleStrategy,
  withComponentInputBinding,
  withNavigationErrorHandler,
} from '@angular/router';
import { routes } from './app/routes';
import { Session } from './app/session/session';
import { PageTitles, reloadIfOutdated } from './app/shell/navigation';
import { Theme } from './app/shell/theme';

@Component({ selector: 'hb-root', imports: [RouterOutlet], template: '<router-outlet />' })
class Root {}

void bootstrapApplication(Root, {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideRouter(routes, withComponentInputBinding(), withNavigationErrorHandler(reloadIfOutdated)),
    { provide: TitleStrategy, useClass: PageTitles },
    provideAppInitializer(() => {
      inject(Theme);
      return inject(Session).resume();
    }),
  ],
});
