import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';
import { type Parameters, run, sqlTime } from '../sql/parameters';

export interface CaseDetails {
  requester: string | null;
  legalBasis: string | null;
  notes: string | null;
  dueAt: number | null;
}

export interface Case extends Omit<CaseDetails, 'dueAt'> {
  id: number;
  reference: string;
  dueAt: Date | null;
  openedAt: Date;
  openedBy: string;
  closedAt: Date | null;
  closedBy: string | null;
  overdue: boolean;
  /** Changes to its answers that nobody has reviewed. Any makes it flagged. */
  unreviewedChanges: number;
  checkedAt: Date | null;
  unchecked: number;
}

const UNREVIEWED = 'FROM answer_changes WHERE case_id = c.id AND reviewed_at IS NULL';
const OVERDUE = 'coalesce(c.closed_at IS NULL AND c.due_at < now(), false)';

const STATES = {
  open: 'c.closed_at IS NULL',
  closed: 'c.closed_at IS NOT NULL',
  flagged: `EXISTS (SELECT ${UNREVIEWED})`,
  overdue: OVERDUE,
};

export type CaseState = keyof typeof STATES;
export const CASE_STATES = Object.keys(STATES) as CaseState[];

export interface CaseFilter {
  state?: CaseState;
  reference?: string;
  /** Part of the reference or of the requester. */
  text?: string;
}

const selectCases = (manager: EntityManager, where: (p: Parameters) => string): Promise<Case[]> =>
  run<Case>(
    manager,
    (p) => `SELECT id, reference, requester, legal_basis AS "legalBasis", notes, due_at AS "dueAt",
        opened_at AS "openedAt", opened_by AS "openedBy", closed_at AS "closedAt", closed_by AS "closedBy",
        ${OVERDUE} AS overdue, (SELECT count(*)::integer ${UNREVIEWED}) AS "unreviewedChanges",
        checked_at AS "checkedAt", unchecked
      FROM cases c WHERE ${where(p)}`,
  );

/** That a row's `reference` is that of a case. */
export const carries = (p: Parameters, reference: string): string =>
  `reference IS NOT NULL AND case_key(reference) = case_key(${p.add(reference, 'text')})`;

/** Those that are flagged, open or closed, and those that are open past their due time. The flagged first, then the oldest. */
export const casesNeedingAttention = (manager: EntityManager, limit = 1000): Promise<Case[]> =>
  selectCases(
    manager,
    (p) =>
      `${STATES.flagged} OR ${OVERDUE} ORDER BY ${STATES.flagged} DESC, id LIMIT ${p.add(limit, 'integer')}`,
  );

@Injectable()
export class Cases {
  constructor(private readonly database: DataSource) {}

  /** The latest first. */
  async list(
    { state, reference, text }: CaseFilter,
    after: Position | null,
    limit: number,
  ): Promise<Page<Case>> {
    const found = await this.select((p) => {
      const conditions = [
        state ? STATES[state] : 'true',
        reference !== undefined && carries(p, reference),
        text && `strpos(lower(concat_ws(' ', reference, requester)), lower(${p.add(text, 'text')})) > 0`,
        after && `id < ${p.add(after.tie, 'bigint')}`,
      ];
      return `${conditions.filter(Boolean).join(' AND ')} ORDER BY id DESC LIMIT ${limit + 1}`;
    });
    return pageOf(found, limit, ({ id }) => ({ at: 0, tie: String(id) }));
  }

  async withId(id: number): Promise<Case | undefined> {
    return (await this.select((p) => `id = ${p.add(id, 'integer')}`))[0];
  }

  async withReference(reference: string): Promise<Case | undefined> {
    return (await this.select((p) => carries(p, reference)))[0];
  }

  /** Undefined if the reference has a case already. */
  async open(reference: string, details: Partial<CaseDetails>, by: string): Promise<Case | undefined> {
    const { requester = null, legalBasis = null, notes = null, dueAt = null } = details;
    const [opened] = await managerOf(this.database).query<{ id: number }[]>(
      `INSERT INTO cases (reference, requester, legal_basis, notes, due_at, opened_by)
       VALUES (btrim($1), $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING id`,
      [reference, requester, legalBasis, notes, sqlTime(dueAt), by],
    );
    return opened && this.withId(opened.id);
  }

  /** What is left out stays. */
  async change(
    id: number,
    { requester, legalBasis, notes, dueAt, status }: Partial<CaseDetails> & { status?: 'open' | 'closed' },
    by: string,
  ): Promise<Case | undefined> {
    await run(managerOf(this.database), (p) => {
      const settings = [
        'check_after = least(check_after, now())',
        requester !== undefined && `requester = ${p.add(requester, 'text')}`,
        legalBasis !== undefined && `legal_basis = ${p.add(legalBasis, 'text')}`,
        notes !== undefined && `notes = ${p.add(notes, 'text')}`,
        dueAt !== undefined && `due_at = ${p.add(sqlTime(dueAt), 'timestamptz')}`,
        status === 'open' && 'closed_at = NULL, closed_by = NULL',
        status === 'closed' &&
          `closed_at = coalesce(closed_at, now()), closed_by = coalesce(closed_by, ${p.add(by, 'text')})`,
      ];
      return `UPDATE cases SET ${settings.filter(Boolean).join(', ')} WHERE id = ${p.add(id, 'integer')}`;
    });
    return this.withId(id);
  }

  private select(where: (p: Parameters) => string): Promise<Case[]> {
    return selectCases(managerOf(this.database), where);
  }
}
