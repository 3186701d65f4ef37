import { z } from 'zod';
import { LONGEST_REFERENCE } from '#libs/answers';
import { READ_TIMEOUT_SECONDS } from '#libs/database';
import {
  InvalidInput,
  isPrivateAddress,
  readImei,
  readImsi,
  readMac,
  readMsisdn,
  readNetwork,
  readPort,
  readProtocol,
  readText,
  readWholeNumber,
} from '#libs/domain';
import { dto } from '../http/dto';
import { pagingFields } from '../http/paging';
import { LARGEST_ID } from '../http/path-id';
import { givenTime, inOrder, OUT_OF_ORDER } from '../http/time-range';
import { numberBy, readBy } from '../http/validation';

/** A name is 253 bytes at most, and each may be escaped as four characters. */
const LONGEST_NAME = 4 * 253;
const LONGEST_SEARCH_SECONDS = 120;

const name = readBy((field, text) => {
  if (text === '') throw new InvalidInput(field, 'must not be empty');
  return readText(field, text, LONGEST_NAME);
}).optional();
const network = readBy(readNetwork).optional().describe('An address or a CIDR.');
const port = numberBy(readPort).optional();

const common = {
  from: givenTime.meta({ description: 'ISO 8601 with a zone.', example: '2026-03-04T00:00:00Z' }),
  to: givenTime.meta({ description: 'Both ends are included.', example: '2026-03-05T00:00:00Z' }),
  username: readBy((field, text) => readText(field, text, LONGEST_NAME))
    .optional()
    .describe('The whole name, in any case.'),
  usernamePrefix: name.describe('How the name begins, in any case. No character is a wildcard.'),
  macAddress: readBy(readMac).optional().describe('In any usual spelling.'),
  msisdn: readBy(readMsisdn)
    .optional()
    .describe("A phone's number, as its core sends it: usually with the country code."),
  imsi: readBy(readImsi).optional(),
  imei: readBy(readImei).optional().describe('An IMEI or an IMEISV. The first 14 digits are compared.'),
  privateIp: network,
  deviceId: numberBy((field, text) => readWholeNumber(field, text, 1, LARGEST_ID))
    .optional()
    .describe('The device that sent the record: see /search/options.'),
  reference: readBy((field, text) => readText(field, text, LONGEST_REFERENCE))
    .optional()
    .describe('The case reference, for the audit trail. It filters nothing.'),
};

/** The fields of each kind of search, without paging. */
export const FILTER_FIELDS = {
  connections: {
    ...common,
    privatePort: port,
    publicIp: network,
    publicPort: port,
    destinationIp: network,
    destinationPort: port,
    protocol: numberBy(readProtocol).optional().describe('An IANA number, or a name such as tcp.'),
    destination: name.describe('The destinationName of the connections wanted, in any case.'),
    destinationCategory: name.describe('The category of that name, in any case.'),
  },
  sessions: { ...common, apn: name.describe('The access point name of a mobile session, in any case.') },
};

/** A whole filter, from a URL or from JSON. What it gives is the filter of SearchConnections or SearchSessions. */
export const connectionFilter = z.strictObject(FILTER_FIELDS.connections).refine(inOrder, OUT_OF_ORDER);
export const sessionFilter = z.strictObject(FILTER_FIELDS.sessions).refine(inOrder, OUT_OF_ORDER);

/** Whether it puts a look-up's question. A subscriber with no NAT has a public address as `privateIp`. */
export const asksWhoItWas = ({
  publicIp,
  publicPort,
  privateIp,
}: Pick<z.infer<typeof connectionFilter>, 'publicIp' | 'publicPort' | 'privateIp'>): boolean =>
  (publicIp ?? publicPort) !== undefined ||
  (privateIp !== undefined && !isPrivateAddress(privateIp.replace(/\/\d+$/, '')));

const timeLimitSeconds = readBy((field, text) => readWholeNumber(field, text, 1, LONGEST_SEARCH_SECONDS))
  .prefault(String(READ_TIMEOUT_SECONDS))
  .describe(`The page is refused with 422 if it takes longer. Up to ${LONGEST_SEARCH_SECONDS}.`);

export class ConnectionFilters extends dto(
  connectionFilter.safeExtend({ ...pagingFields(/^-?\d{1,16}$/), timeLimitSeconds }),
) {}

export class SessionFilters extends dto(
  sessionFilter.safeExtend({
    ...pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/),
    timeLimitSeconds,
  }),
) {}
