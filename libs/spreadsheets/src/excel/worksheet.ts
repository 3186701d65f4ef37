import {
  LARGEST_UNPACKED,
  LONGEST_ROW,
  MOST_COLUMNS,
  sheetRow,
  type SheetRow,
  tooLong,
  tooWide,
} from '../sheet';
import { numberText, type Shown, unescaped } from './cell-text';
import { type Attributes, damaged, type Parts, unpacksTooLarge } from './parts';

/** What a workbook's sheets share. */
export interface Shared {
  strings: string[];
  styles: Shown[];
  from1904: boolean;
}

/** `AB7` is 27. */
function columnOf(reference: string): number {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  if (letters === undefined) throw damaged();
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function textOf({ t: type = 'n', s: style }: Attributes, value: string, shared: Shared): string {
  if (type === 'n') return numberText(value, shared.styles[Number(style ?? 0)] ?? 0, shared.from1904);
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  if (type === 'd') return value.replace('T', ' ');
  const text = type === 's' ? shared.strings[Number(value)] : unescaped(value);
  if (text === undefined) throw damaged();
  return text;
}

export async function* worksheetRows(parts: Parts, path: string, shared: Shared): AsyncGenerator<SheetRow> {
  const ready: SheetRow[] = [];
  let characters = 0;
  let row = { number: 0, column: -1, length: 0, cells: [] as string[] };
  let cell = { attributes: {} as Attributes, value: '', formula: '' };

  const endCell = (): void => {
    const { attributes, value, formula } = cell;
    // A formula that no program has worked out must not pass for an empty cell.
    const text = value ? textOf(attributes, value, shared) : attributes.t === 'str' ? '' : formula;
    if (text === '') return;
    if (row.column >= MOST_COLUMNS) throw tooWide(row.number);
    if ((row.length += text.length) > LONGEST_ROW) throw tooLong(row.number);
    // Cells can name one long shared text any number of times.
    if ((characters += text.length) > LARGEST_UNPACKED) throw unpacksTooLarge();
    row.cells[row.column] = text;
  };

  const chunks = parts.stream(path, {
    open(name, attributes) {
      if (name === 'row') {
        row = { number: Number(attributes.r) || row.number + 1, column: -1, length: 0, cells: [] };
      } else if (name === 'c') {
        cell = { attributes, value: '', formula: '' };
        row.column = attributes.r === undefined ? row.column + 1 : columnOf(attributes.r);
      }
    },
    close(name, text, parent) {
      if (name === 'v' || (name === 't' && parent !== 'rPh')) cell.value += text;
      else if (name === 'f') cell.formula = `=${text}`;
      else if (name === 'c') endCell();
      else if (name === 'row') {
        const whole = sheetRow(row.number, row.cells);
        if (whole) ready.push(whole);
      }
      if (cell.value.length > LONGEST_ROW) throw tooLong(row.number);
    },
  });
  try {
    while (!(await chunks.next()).done) yield* ready.splice(0);
  } finally {
    await chunks.return(undefined);
  }
}
