import { z } from 'zod';
import { readInstant, readNetwork, readPort, readProtocol, readText, type TimeRange } from '#libs/domain';
import { dto } from '../http/dto';
import { pagingFields } from '../http/paging';
import { readBy } from '../http/validation';

/** A name is 253 bytes at most, and each may be escaped as four characters. */
const LONGEST_NAME = 4 * 253;

// A plus sign that was not escaped in the URL arrives as a space.
const time = readBy((field, text) =>
  readInstant(field, text.replace(/(:\d\d(?:[.,]\d+)?) (\d\d:?\d\d)$/, '$1+$2')),
);
const network = readBy(readNetwork).optional().describe('An address or a CIDR.');
const port = readBy(readPort).optional();

const common = {
  from: time.meta({ description: 'ISO 8601 with a zone.', example: '2026-03-04T00:00:00Z' }),
  to: time.meta({ description: 'Both ends are included.', example: '2026-03-05T00:00:00Z' }),
  username: readBy((field, text) => readText(field, text, LONGEST_NAME))
    .optional()
    .describe('The whole name, in any case.'),
  privateIp: network,
};

const inOrder = ({ from, to }: TimeRange): boolean => from <= to;
const OUT_OF_ORDER = { path: ['to'], error: 'must not be before from' };

export class ConnectionFilters extends dto(
  z
    .strictObject({
      ...common,
      publicIp: network,
      publicPort: port,
      destinationIp: network,
      destinationPort: port,
      protocol: readBy(readProtocol).optional().describe('An IANA number, or a name such as tcp.'),
      ...pagingFields(/^-?\d{1,16}$/),
    })
    .refine(inOrder, OUT_OF_ORDER),
) {}

export class SessionFilters extends dto(
  z
    .strictObject({ ...common, ...pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/) })
    .refine(inOrder, OUT_OF_ORDER),
) {}
