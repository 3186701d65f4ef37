import { readLookupRequest, understood } from '#libs/answers';
import { InvalidInput } from '#libs/domain';
import {
  type Choice,
  type FileReading,
  readRequestFile,
  type RequestFileOptions,
  requestOf,
  type RequestRow,
  Unclear,
} from '#libs/requests';
import { previewRows } from '#libs/spreadsheets';
import { type BulkPreview, presentColumns } from './bulk.dto';
import { PREVIEW_CHECKS, PREVIEW_SHOWS } from './limits';

type Sample = BulkPreview['samples'][number];

const isForWholeFile = ({ change }: Choice): boolean => 'timeZone' in change || 'dateOrder' in change;

function check({ number, cells, problem }: RequestRow, reading: FileReading): [Sample, Choice[]] {
  const bad = { row: number, cells, understood: null, error: problem };
  if (problem !== null) return [bad, []];
  try {
    const { question, when } = readLookupRequest(requestOf(cells, reading));
    return [{ ...bad, understood: understood(question, when) }, []];
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    const choices = error instanceof Unclear ? error.choices.filter(isForWholeFile) : [];
    return [{ ...bad, error: `${error.message}.` }, choices];
  }
}

/** How a file would be read. Nothing is looked up or kept. */
export async function previewBulk(bytes: Buffer, options: RequestFileOptions): Promise<BulkPreview> {
  const top = await previewRows(bytes, options);
  const first: RequestRow[] = [];
  const file = await readRequestFile(bytes, options, (rows) =>
    first.push(...rows.slice(0, PREVIEW_CHECKS - first.length)),
  ).catch((error: unknown) => {
    if (error instanceof InvalidInput && error.field !== 'sheet') return error;
    throw error;
  });
  if (file instanceof InvalidInput) {
    const headerRow = options.headerRow ?? top[0]?.number ?? 0;
    return {
      problem: `${file.message}.`,
      top,
      headerRow,
      headers: top.find(({ number }) => number === headerRow)?.cells ?? [],
      columns: presentColumns(options.columns ?? {}),
      rows: 0,
      checkedRows: 0,
      badRows: 0,
      samples: [],
      choices: [],
      notes: [],
    };
  }
  const checked = first.map((row) => check(row, file.reading));
  const samples = checked.map(([sample]) => sample);
  const [good, bad] = [samples.filter(({ error }) => !error), samples.filter(({ error }) => error)];
  return {
    problem: null,
    top,
    headerRow: file.headerRow,
    headers: file.headers,
    columns: presentColumns(file.reading.places),
    rows: file.rows,
    checkedRows: checked.length,
    badRows: bad.length,
    samples: [good, bad].flatMap((some) => some.slice(0, PREVIEW_SHOWS)).sort((a, b) => a.row - b.row),
    choices: checked.map(([, choices]) => choices).find(({ length }) => length > 0) ?? [],
    notes: file.notes,
  };
}
