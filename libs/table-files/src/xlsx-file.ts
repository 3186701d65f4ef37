import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { type CellValue, stream, type Style, type Worksheet } from 'exceljs';
import type { Cell, Layout, Note, TableFile } from './table';
import { ZoneClock } from './zone-clock';

/** Excel's limits. The header is one of the rows. */
const SHEET_ROWS = 1_048_576;
const LONGEST_TEXT = 32_767;
const LONGEST_SHEET_NAME = 31;

// exceljs knows a style by its identity, and works out any other object afresh for each cell.
const TEXT: Partial<Style> = { numFmt: '@' };
const WHOLE: Partial<Style> = { numFmt: '0' };
const PLAIN: Partial<Style> = {};
const HEADING: Partial<Style> = { numFmt: '@', font: { bold: true, name: 'Calibri', size: 11 } };

/** What XML cannot hold, and an underscore that would read as the format's own escape for that. */
const UNWRITABLE = /(?![\t\n])[\p{Cc}\p{Cs}\ufffe\uffff]|_(?=x[\da-fA-F]{4}_)/gu;
const NEEDS_CARE = /[\p{Cc}\p{Cs}\ufffe\uffff]|_x|&\w+;|^\s|\s$/u;

function textValue(text: string): CellValue {
  if (text.length > LONGEST_TEXT) {
    throw new RangeError(`A value is longer than Excel's ${LONGEST_TEXT} characters. Export as CSV`);
  }
  if (!NEEDS_CARE.test(text)) return text;
  const escape = (unit: string): string =>
    `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
  // Only in rich text does exceljs keep the spaces at either end, and read `&amp;` back as it was.
  return { richText: [{ text: text.replace(UNWRITABLE, escape) }] };
}

/** exceljs's writer has no back-pressure. An empty write behind a sheet's rows tells when the zip has taken them. */
function zipped(sheet: Worksheet): Promise<unknown> {
  const [toZip] = (sheet as unknown as { stream: { pipes: [Writable] } }).stream.pipes;
  return new Promise((taken) => toZip.write(Buffer.alloc(0), taken));
}

/** A workbook of as many sheets as the rows need, each with its header in row 1, and a last one of notes. */
export class XlsxFile implements TableFile {
  private readonly workbook: stream.xlsx.WorkbookWriter;
  private readonly clock: ZoneClock;
  private readonly timeStyles = new Map<string, Partial<Style>>();
  private readonly closed: Promise<void>;
  private sheet: Worksheet;
  private zipping?: Promise<unknown>;
  private sheets = 0;
  private rowsInSheet = 0;

  constructor(
    output: Writable,
    private readonly layout: Layout,
    private readonly sheetRows = SHEET_ROWS,
  ) {
    this.clock = new ZoneClock(layout.timeZone);
    this.closed = finished(output);
    // The next call reports it.
    this.closed.catch(() => undefined);
    this.workbook = new stream.xlsx.WorkbookWriter({
      stream: output,
      useStyles: true,
      useSharedStrings: false,
    });
    this.workbook.creator = this.workbook.lastModifiedBy = 'HummingBird';
    this.sheet = this.startSheet();
  }

  async add(rows: Cell[][]): Promise<void> {
    for (const cells of rows) {
      if (this.rowsInSheet === this.sheetRows) {
        this.endSheet();
        this.sheet = this.startSheet();
      }
      this.addRow(this.sheet, cells);
      this.rowsInSheet++;
    }
    // These rows are zipped while the next are read.
    const earlier = this.zipping;
    this.zipping = zipped(this.sheet);
    await Promise.race([this.closed, earlier]);
  }

  async finish(notes: Note[]): Promise<void> {
    this.endSheet();
    const sheet = this.workbook.addWorksheet('Query');
    sheet.columns = [{ width: 28 }, { width: 60 }];
    for (const [label, value] of notes) this.addRow(sheet, [label, String(value)]);
    // Once the output has failed, `commit` never settles.
    await Promise.all([this.workbook.commit(), this.closed]);
  }

  private startSheet(): Worksheet {
    const { title, columns, timeZone } = this.layout;
    const number = ++this.sheets === 1 ? '' : ` ${this.sheets}`;
    const sheet = this.workbook.addWorksheet(title.slice(0, LONGEST_SHEET_NAME - number.length) + number, {
      views: [{ state: 'frozen', ySplit: 1 }],
    });
    sheet.columns = columns.map(({ name, title, isTime }) => ({
      width: isTime || name === 'username' ? 32 : Math.max(16, title.length + 4),
    }));
    const header = sheet.addRow(
      columns.map(({ title, isTime }) => (isTime ? `${title} (${timeZone})` : title)),
    );
    header.eachCell((cell) => (cell.style = HEADING));
    header.commit();
    this.rowsInSheet = 1;
    return sheet;
  }

  private endSheet(): void {
    this.sheet.autoFilter = {
      from: { row: 1, column: 1 },
      to: { row: this.rowsInSheet, column: this.layout.columns.length },
    };
    this.sheet.commit();
  }

  private addRow(sheet: Worksheet, cells: Cell[]): void {
    const row = sheet.addRow([]);
    cells.forEach((value, index) => {
      if (value === null) return;
      const cell = row.getCell(index + 1);
      [cell.value, cell.style] = this.styled(value, this.layout.columns[index]?.dateFormat);
    });
    // A row with no values is written only if it has a height.
    if (!row.hasValues) row.height = 15;
    row.commit();
  }

  private styled(value: NonNullable<Cell>, dateFormat: string | undefined): [CellValue, Partial<Style>] {
    if (typeof value === 'string') return [textValue(value), TEXT];
    if (!(value instanceof Date)) return [value, Number.isInteger(value) ? WHOLE : PLAIN];
    if (dateFormat !== undefined) return [this.clock.text(value.getTime(), dateFormat), TEXT];
    // Excel's times have no zone. The format shows the offset, which tells the two halves of a repeated hour apart.
    const { milliseconds, text } = this.clock.offsetAt(value.getTime());
    let style = this.timeStyles.get(text);
    if (!style) this.timeStyles.set(text, (style = { numFmt: `yyyy-mm-dd hh:mm:ss.000" ${text}"` }));
    return [new Date(value.getTime() + milliseconds), style];
  }
}
