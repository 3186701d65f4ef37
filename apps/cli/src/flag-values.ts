import path from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InvalidInput, readText, readWholeNumber } from '#libs/domain';

type Parser<Value> = (text: string) => Value;

/** One of the domain's readers as the parser of a flag. */
export const readBy =
  <Value>(read: (field: string, text: string) => Value): Parser<Value> =>
  (text) => {
    try {
      return read('It', text);
    } catch (error) {
      throw error instanceof InvalidInput ? new InvalidArgumentError(`${error.message}.`) : error;
    }
  };

export const whole = (min: number, max: number): Parser<number> =>
  readBy((field, text) => readWholeNumber(field, text, min, max));

export const decimal =
  (min: number, max: number): Parser<number> =>
  (text) => {
    if (/^\d*\.?\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a number from ${min} to ${max}.`);
  };

export const label: Parser<string> = readBy((field, text) => {
  if (text.trim() === '') throw new InvalidInput(field, 'must not be empty');
  return readText(field, text.trim(), 253);
});

export const absolute: Parser<string> = (text) => path.resolve(text);

export const yesOrNo: Parser<boolean> = (text) => {
  if (/^(?:yes|no)$/i.test(text)) return text.toLowerCase() === 'yes';
  throw new InvalidArgumentError('It must be yes or no.');
};

/** The flags that say how a CSV or Excel file is to be read. */
export const withFileFlags = (command: Command): Command =>
  command
    .option('--time-zone <zone>', 'for times that name none, such as Asia/Karachi or +05:00')
    .addOption(
      new Option(
        '--date-order <order>',
        'for dates such as 04/03/2026, if the file does not show it',
      ).choices(['dmy', 'mdy', 'ymd']),
    )
    .option('--sheet <name>', 'which sheet to read, if several fit')
    .option('--encoding <name>', 'of a CSV file that is not Unicode (default: windows-1252)');
