import type { Environment } from '#libs/config';
import type { Finding } from './finding';
import { inspect, type Report } from './inspection';

const INDENT = ' '.repeat(11);

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function findingInWords({ level, words, mend }: Finding): string {
  const text = [words, ...(mend ? [mend] : [])].join('\n').replaceAll('\n', `\n${INDENT}`);
  return `${`  ${level === 'fault' ? 'FAULT' : level}`.padEnd(INDENT.length)}${text}\n`;
}

const reportInWords = (report: Report): string =>
  Object.entries(report)
    .map(([area, findings]) => `${area}\n${findings.map(findingInWords).join('')}`)
    .join('');

export async function check(
  environment: () => Environment,
  { json, strict }: { json: boolean; strict: boolean },
): Promise<void> {
  const report = await inspect(environment);
  const findings = Object.entries(report).flatMap(([area, own]) =>
    own.map((finding) => ({ area, ...finding })),
  );
  const [faults = 0, warnings = 0] = ['fault', 'warning'].map(
    (wanted) => findings.filter(({ level }) => level === wanted).length,
  );
  if (faults > 0 || (strict && warnings > 0)) process.exitCode = 1;
  process.stdout.write(
    json
      ? `${JSON.stringify({ faults, warnings, findings }, null, 2)}\n`
      : `${reportInWords(report)}\n${counted(faults, 'fault')}, ${counted(warnings, 'warning')}.\n`,
  );
}
