import {
  type Destination,
  type DestinationFields,
  MOST_DESTINATION_ADDRESSES,
  MOST_DESTINATIONS,
} from '#libs/domain';
import { Refusal } from '../http/refusal';

/** Refuses to go past the limits. Of those to be saved, any with an id replaces a stored one. */
export function requireRoom(
  stored: readonly Destination[],
  saving: readonly (DestinationFields & { id?: number })[],
): void {
  const replaced = new Set(saving.map(({ id }) => id));
  const all = [...stored.filter(({ id }) => !replaced.has(id)), ...saving];
  const addresses = all.reduce((count, each) => count + each.addresses.length, 0);
  if (all.length <= MOST_DESTINATIONS && addresses <= MOST_DESTINATION_ADDRESSES) return;
  throw new Refusal(
    422,
    `That would make ${all.length} destinations with ${addresses} addresses. ` +
      `The limits are ${MOST_DESTINATIONS} and ${MOST_DESTINATION_ADDRESSES}.`,
  );
}
