// Takes out of bad input whatever may be a destination, while those are not stored.
import type { Sample, SampleReason } from '#libs/domain';

const WITHHELD = '(withheld: destinations are not stored)';

/** These were framed as RADIUS, so they are not a NAT log sent to the wrong port. */
const SURELY_RADIUS: SampleReason[] = ['wrong-secret', 'not-accounting', 'bad-attribute', 'unreadable'];

/** An error may quote what it could not read. */
export const withoutAddresses = (message: string): string =>
  message.replace(/\S+/g, (word) => (/\d\.\d|:[\w:]/.test(word) ? '(withheld)' : word));

/** Nobody knows which part of a line that cannot be read is the destination, so none of it is kept. */
export const withheldSample = (sample: Sample): Sample =>
  sample.channel === 'radius' && SURELY_RADIUS.includes(sample.reason)
    ? sample
    : { ...sample, detail: withoutAddresses(sample.detail), content: WITHHELD };

const RECORD_FIELDS = 14;
const DESTINATION_FIELDS = [8, 9];

function withheldLine(line: string): string {
  const fields = line.split('\t');
  if (fields.length < RECORD_FIELDS) return WITHHELD;
  return fields.map((field, index) => (DESTINATION_FIELDS.includes(index) ? '' : field)).join('\t');
}

/** `content` is stream entries, or the raw fields of one that could not be parsed, as JSON. */
export const withheldEntries = (content: string): string =>
  JSON.stringify(
    JSON.parse(content, function (this: unknown, key, value: unknown) {
      if (key === 'samples') return [];
      if (typeof value !== 'string' || !Array.isArray(this)) return value;
      return value.split('\n').map(withheldLine).join('\n');
    }),
  );
