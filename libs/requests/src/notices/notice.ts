export const NOTICE_KINDS = ['acns', 'x-arf', 'xarf', 'text'] as const;

/** The fields of a look-up, as the notice wrote them. */
export interface Sighting {
  ip: string;
  port: number | null;
  time: string | null;
  protocol: string | null;
  destinationIp: string | null;
  destinationPort: number | null;
}

/** What a pasted text seems to ask. It is a proposal, for a person to confirm. */
export interface Notice {
  kind: (typeof NOTICE_KINDS)[number];
  sightings: Sighting[];
  reference: string | null;
  requester: string | null;
  notes: string[];
}
