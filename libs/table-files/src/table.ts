export const FORMATS = {
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  csv: 'text/csv; charset=utf-8',
} as const;

export type Format = keyof typeof FORMATS;

export interface Column {
  /** The field's name in the API. */
  name: string;
  title: string;
  isTime: boolean;
  /** Writes its times as text in this format. */
  dateFormat?: string;
}

/** A Date is an instant. */
export type Cell = string | number | boolean | Date | null;

export interface Layout {
  title: string;
  columns: Column[];
  timeZone: string;
}

/** A label and its value, for the reader who has only the file. */
export type Note = [label: string, value: string | number];

/** Each call resolves when the file can take more, and rejects if it cannot be written. */
export interface TableFile {
  add(rows: Cell[][]): Promise<void>;
  finish(notes: Note[]): Promise<void>;
}
