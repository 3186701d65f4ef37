import { type FindOperator, Raw } from 'typeorm';

/** Matches a name as its unique index compares it. */
export const inAnyCase = (name: string): FindOperator<string> =>
  Raw((column) => `lower(${column}) = lower(:name)`, { name }) as FindOperator<string>;
