import { Injectable } from '@angular/core';
import { type NavigationError, type RouterStateSnapshot, TitleStrategy } from '@angular/router';

@Injectable()
export class PageTitles extends TitleStrategy {
  override updateTitle(state: RouterStateSnapshot): void {
    document.title = [this.buildTitle(state), 'HummingBird'].filter(Boolean).join(' · ');
  }
}

/** After an upgrade, the files that an open page would load next are gone. */
export function reloadIfOutdated({ error, url }: NavigationError): void {
  const isMissingFile = error instanceof TypeError && /import/i.test(error.message);
  // A page that has only just loaded is not outdated, and would reload for ever.
  if (isMissingFile && performance.now() > 10_000) location.assign(url);
}
