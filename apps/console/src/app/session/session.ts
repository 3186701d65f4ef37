import { computed, inject, Injectable, signal } from '@angular/core';
import { Router } from '@angular/router';
import { api, body, credentials, type Schemas } from '../api/client';
import { Problem } from '../api/problem';
import { recall, remember } from './remembered';

export type Me = Schemas['Me'];
export type Permission = Me['permissions'][number];

/** Who is signed in. The cookie itself is out of the page's reach. */
@Injectable({ providedIn: 'root' })
export class Session {
  readonly me = signal<Me | null>(null);
  readonly username = computed(() => this.me()?.user.username ?? '');
  private readonly router = inject(Router);

  constructor() {
    credentials.onRefused = () => {
      if (this.me()) this.leave(`?${new URLSearchParams({ ended: '1', next: this.router.url })}`);
    };
  }

  /** Whether the user holds any of these. */
  can(...permissions: Permission[]): boolean {
    return permissions.some((permission) => this.me()?.permissions.includes(permission));
  }

  /** A browser that never signed in is not made to ask, and be refused. */
  async resume(): Promise<void> {
    if (recall('signed-in') === 'yes') await this.refresh().catch(() => undefined);
  }

  /** Reads the user again, as after a change to their profile, their roles or the settings. */
  async refresh(): Promise<void> {
    try {
      const me = await body(api.GET('/api/v1/auth/me'));
      credentials.csrfToken = me.csrfToken ?? '';
      this.me.set(me);
      remember('signed-in', 'yes');
    } catch (error) {
      if (error instanceof Problem && error.status === 401) remember('signed-in', 'no');
      throw error;
    }
  }

  async signIn(given: { username: string; password: string; code?: string }): Promise<void> {
    await api.POST('/api/v1/auth/login', { body: { ...given, cookie: true } });
    await this.refresh();
  }

  async signOut(): Promise<void> {
    await api.POST('/api/v1/auth/logout');
    this.leave();
  }

  /** A fresh page, so that nothing which this user saw stays in memory for the next. */
  private leave(query = ''): void {
    remember('signed-in', 'no');
    location.assign(`/sign-in${query}`);
  }
}
