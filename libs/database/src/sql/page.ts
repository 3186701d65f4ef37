/** Where a page ended, in a listing ordered by time and then by a tie-breaker, both descending. */
export interface Position {
  at: number;
  tie: string;
}
