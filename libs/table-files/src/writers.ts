import type { Writable } from 'node:stream';
import type { Format, Layout, TableFile } from './table';

export type FileWriter = new (output: Writable, layout: Layout) => TableFile;

/** Loaded when needed: exceljs alone takes longer to load than a small CSV takes to write. */
export async function writerOf(format: Format): Promise<FileWriter> {
  return format === 'csv'
    ? (await import('./csv-file.js')).CsvFile
    : (await import('./xlsx-file.js')).XlsxFile;
}
