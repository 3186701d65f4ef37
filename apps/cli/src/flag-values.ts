import { InvalidArgumentError } from 'commander';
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

export const yesOrNo: Parser<boolean> = (text) => {
  if (/^(?:yes|no)$/i.test(text)) return text.toLowerCase() === 'yes';
  throw new InvalidArgumentError('It must be yes or no.');
};
