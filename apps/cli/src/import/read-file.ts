import { SECOND } from '#libs/domain';
import { DetailReader } from './accounting/detail-reader';
import { readRadacct } from './accounting/read-radacct';
import { FileFault } from './faults';
import { openContent, PAUSE } from './files/content';
import { linesOf } from './files/lines';
import type { FileKind } from './options';
import type { Reading } from './reading';
import type { LogClock } from './syslog/log-clock';
import { SyslogReader, type SyslogRules } from './syslog/syslog-reader';

/** A followed file's open connections are found by a look-up this soon, even if it never falls quiet. */
const FOLLOWED_WITHIN = 10 * SECOND;

export function kindOf(head: Buffer): FileKind {
  const text = head.toString('latin1');
  if (text.startsWith('PK\x03\x04')) return 'radacct';
  if (/^[ \t]{0,16}Acct-[\w-]{1,40} = [^,\r\n]*$/im.test(text)) return 'detail';
  // A column's name, and not an attribute's in a line of syslog.
  return /acct.?start.?time(?!"? ?[=:])/i.test(text) ? 'radacct' : 'syslog';
}

/** Reads one file to its end, by its kind. */
export async function readFile(
  reading: Reading,
  bytes: AsyncIterable<Buffer>,
  rules: () => Promise<SyslogRules>,
  clock: LogClock,
): Promise<void> {
  const { options, store } = reading;
  const content = await openContent(bytes);
  try {
    const kind = options.kind ?? kindOf(await content.head());
    if (kind === 'radacct') {
      if (options.follow) throw new FileFault('Only syslog and detail files can be followed.');
      return await readRadacct(reading, content);
    }
    const reader = kind === 'detail' ? new DetailReader(reading) : new SyslogReader(reading, rules, clock);
    let due = Date.now() + FOLLOWED_WITHIN;
    for await (const lines of linesOf(content.withPauses())) {
      if (lines !== PAUSE) await reader.read(lines);
      if (lines === PAUSE || (options.follow && Date.now() > due)) {
        await store.writeAll();
        due = Date.now() + FOLLOWED_WITHIN;
      } else await store.writeIfFull();
    }
    if (reader instanceof DetailReader) await reader.end();
  } finally {
    content.close();
  }
}
