import { InvalidInput } from '../values/invalid-input';
import type { SessionDetails } from './accounting-record';

export const PHONE_NUMBER = /^\+?\d{7,15}$/;

export interface MobileIdentity {
  /** In international form, without the plus. */
  msisdn: string | null;
  imsi: string | null;
  /** As sent, which is usually the IMEISV. */
  imei: string | null;
  apn: string | null;
}

/** A mobile core sends the number as Calling-Station-Id and the APN as Called-Station-Id. */
export function mobileIdentity(details: SessionDetails = {}): MobileIdentity {
  const { imsi = null, imei = null, callingStationId = '', calledStationId = null } = details;
  const msisdn = PHONE_NUMBER.test(callingStationId) ? callingStationId.replace('+', '') : null;
  return { msisdn, imsi, imei, apn: (imsi ?? msisdn) === null ? null : calledStationId };
}

/** The digits that name the handset. An IMEI adds a check digit to them, and an IMEISV a software version. */
export const handsetOf = (imei: string): string => imei.slice(0, 14);

function readDigits(field: string, text: string, fewest: number, most: number, example: string): string {
  const digits = text.replace(/[\s()./-]/g, '');
  if (/^\d+$/.test(digits) && digits.length >= fewest && digits.length <= most) return digits;
  throw new InvalidInput(field, `must have ${fewest} to ${most} digits, such as ${example}`);
}

export const readMsisdn = (field: string, text: string): string =>
  readDigits(field, text.trim().replace(/^(?:\+|00)/, ''), 7, 15, '+44 7700 900123');

export const readImsi = (field: string, text: string): string =>
  readDigits(field, text, 6, 15, '001010123456789');

export const readImei = (field: string, text: string): string =>
  handsetOf(readDigits(field, text, 14, 16, '490154203237518'));
