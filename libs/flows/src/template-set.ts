import { FIRST_DATA_SET, type FlowSet, type Header, IPFIX, isAllZero } from './packet';

const MOST_FIELDS = 512;
/** In place of a width: each record gives its own. */
export const VARIABLE = -1;
/** In place of an id: an enterprise's own field, or one of an option, which describes the exporter and no traffic. */
const FOREIGN = 0;
const ENTERPRISE_BIT = 0x8000;

export type Field = [id: number, width: number];

export interface Template {
  id: number;
  fields: Field[];
}

export const isTemplateSet = ({ version }: Header, { id }: FlowSet): boolean =>
  version === IPFIX ? id === 2 || id === 3 : id === 0 || id === 1;

/** The templates up to the first fault. Templates are never withdrawn over UDP (RFC 7011, section 8.4). */
export function readTemplateSet(
  { version }: Header,
  { id: setId, body }: FlowSet,
): { templates: Template[]; fault?: string } {
  const templates: Template[] = [];
  const options = setId % 2 === 1;
  let at = 0;
  // Past the end it gives zeros, and `at` tells.
  const next = (): number => ((at += 2) <= body.length ? body.readUInt16BE(at - 2) : 0);
  const nextField = (): Field => {
    const [id, width] = [next(), next()];
    if (version !== IPFIX) return [options ? FOREIGN : id, width];
    if (id & ENTERPRISE_BIT) at += 4;
    return [options || id & ENTERPRISE_BIT ? FOREIGN : id, width === 0xffff ? VARIABLE : width];
  };
  while (at + 4 <= body.length && !isAllZero(body.subarray(at))) {
    const id = next();
    // A v9 options template gives the bytes of its scopes and of its options; an IPFIX one, two counts.
    const count = options && version !== IPFIX ? (next() + next()) >> 2 : next();
    if (count === 0) continue;
    if (options && version === IPFIX) at += 2;
    const failed = (why: string): ReturnType<typeof readTemplateSet> => ({
      templates,
      fault: `template ${id} ${why}`,
    });
    if (id < FIRST_DATA_SET) return failed(`has an id below ${FIRST_DATA_SET}`);
    if (count > MOST_FIELDS) return failed(`has ${count} fields, and the limit is ${MOST_FIELDS}`);
    const fields = Array.from({ length: count }, nextField);
    if (at > body.length) return failed('is cut short');
    if (fields.every(([, width]) => width === 0)) return failed('describes records of no length');
    templates.push({ id, fields });
  }
  return { templates };
}
