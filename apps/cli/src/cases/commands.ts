import { type Command, Option } from 'commander';
import type { Settings } from '#libs/config';
import type { CaseState } from '#libs/database';
import { readInstant, readName } from '#libs/domain';
import { readBy } from '../flag-values';
import type { CaseFlags } from './cases';
import type { TrustedKey } from './verify';

const name = (longest: number): ((text: string) => string) =>
  readBy((field, text) => readName(field, text, longest));
const STATES: CaseState[] = ['open', 'closed', 'flagged', 'overdue'];

export function addCaseCommands(program: Command, settings: () => Settings): void {
  const cases = program.command('cases').description('list the cases, or open or close one');
  cases
    .command('list', { isDefault: true })
    .description('list them, the latest first')
    .addOption(new Option('--state <state>', 'only these').choices(STATES))
    .action(async ({ state }: { state?: CaseState }) => (await import('./cases.js')).list(settings(), state));
  cases
    .command('open')
    .description('open a case, which gathers all that carries its reference')
    .argument('<reference>', 'such as CASE-2026-114', name(200))
    .option('--requester <text>', 'who asks', name(200))
    .option('--legal-basis <text>', 'the order or the law', name(500))
    .option('--due <time>', 'when the answer is due, such as 2026-03-14T17:00:00Z', readBy(readInstant))
    .action(async (reference: string, flags: CaseFlags) =>
      (await import('./cases.js')).open(settings(), reference, flags),
    );
  cases
    .command('close')
    .description('close a case')
    .argument('<reference>', 'in capitals or not', name(200))
    .action(async (reference: string) => (await import('./cases.js')).close(settings(), reference));

  program
    .command('signing-key')
    .description('print the public keys of evidence reports, the one that signs first')
    .option('--replace', 'sign with a new key from now on', false)
    .action(async ({ replace }: { replace: boolean }) =>
      (await import('./signing-key.js')).showSigningKeys(settings(), replace),
    );

  program
    .command('verify')
    .description('check the signature of an evidence report, offline')
    .argument('<file>', 'the report, as PDF or JSON')
    .option('--key <file>', "the issuer's public key, obtained apart from the report")
    .addOption(new Option('--fingerprint <digits>', "or that key's fingerprint").conflicts('key'))
    .action(async (file: string, trusted: TrustedKey) => (await import('./verify.js')).verify(file, trusted));
}
