import { createHmac, timingSafeEqual } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { parse } from 'cookie';
import type { CookieOptions, Request, Response } from 'express';
import { SETTINGS, type Settings } from '#libs/config';

/** Another site can make a browser send the cookie, but cannot read this. It does not reveal the token. */
export const csrfTokenOf = (token: string): string =>
  createHmac('sha256', token).update('csrf').digest('base64url');

export function hasCsrfToken(request: Request, token: string): boolean {
  const [given, wanted] = [Buffer.from(request.get('X-CSRF-Token') ?? ''), Buffer.from(csrfTokenOf(token))];
  return given.length === wanted.length && timingSafeEqual(given, wanted);
}

const optionsFor = ({ secure }: Request): CookieOptions => ({
  httpOnly: true,
  sameSite: 'strict',
  secure,
  path: '/',
});

/** The console's sign-in, out of the reach of scripts. */
@Injectable()
export class SignInCookie {
  /** Cookies ignore ports, and several instances may share a host. */
  private readonly name: string;

  constructor(@Inject(SETTINGS) settings: Settings) {
    this.name = `hummingbird_${settings.HB_HTTP_PORT}`;
  }

  /** Undefined also where a bearer token is sent, as that goes first. Other schemes are a proxy's own. */
  read({ headers }: Request): string | undefined {
    return /^Bearer\b/i.test(headers.authorization ?? '')
      ? undefined
      : parse(headers.cookie ?? '')[this.name];
  }

  set(response: Response, token: string): void {
    response.cookie(this.name, token, optionsFor(response.req));
  }

  clear(response: Response): void {
    response.clearCookie(this.name, optionsFor(response.req));
  }
}
