export interface Meaning {
  place: string;
  /** Where the name is used. */
  zone: string;
  /** Minutes east of UTC. */
  offset: number;
}

const at = (place: string, zone: string, hours: number): Meaning => ({ place, zone, offset: hours * 60 });

/** A name that is not here is refused. Add one only with every meaning it has. */
export const ZONE_NAMES: Readonly<Record<string, readonly Meaning[]>> = {
  IST: [
    at('India', 'Asia/Kolkata', 5.5),
    at('Ireland', 'Europe/Dublin', 1),
    at('Israel', 'Asia/Jerusalem', 2),
  ],
  BST: [at('Britain', 'Europe/London', 1), at('Bangladesh', 'Asia/Dhaka', 6)],
  CST: [
    at('US Central', 'America/Chicago', -6),
    at('China', 'Asia/Shanghai', 8),
    at('Cuba', 'America/Havana', -5),
  ],
  CDT: [at('US Central', 'America/Chicago', -5), at('Cuba', 'America/Havana', -4)],
  PST: [
    at('US Pacific', 'America/Los_Angeles', -8),
    at('Pakistan', 'Asia/Karachi', 5),
    at('the Philippines', 'Asia/Manila', 8),
  ],
  AST: [at('Atlantic Canada', 'America/Halifax', -4), at('Arabia', 'Asia/Riyadh', 3)],
  MST: [at('US Mountain', 'America/Denver', -7), at('Malaysia', 'Asia/Kuala_Lumpur', 8)],
  PDT: [at('US Pacific', 'America/Los_Angeles', -7)],
  MDT: [at('US Mountain', 'America/Denver', -6)],
  EST: [at('US Eastern', 'America/New_York', -5)],
  EDT: [at('US Eastern', 'America/New_York', -4)],
  WET: [at('Western Europe', 'Europe/Lisbon', 0)],
  WEST: [at('Western Europe', 'Europe/Lisbon', 1)],
  CET: [at('Central Europe', 'Europe/Berlin', 1)],
  CEST: [at('Central Europe', 'Europe/Berlin', 2)],
  EET: [at('Eastern Europe', 'Europe/Athens', 2)],
  EEST: [at('Eastern Europe', 'Europe/Athens', 3)],
  MSK: [at('Moscow', 'Europe/Moscow', 3)],
  BRT: [at('Brasília', 'America/Sao_Paulo', -3)],
  WAT: [at('West Africa', 'Africa/Lagos', 1)],
  SAST: [at('South Africa', 'Africa/Johannesburg', 2)],
  EAT: [at('East Africa', 'Africa/Nairobi', 3)],
  PKT: [at('Pakistan', 'Asia/Karachi', 5)],
  NPT: [at('Nepal', 'Asia/Kathmandu', 5.75)],
  WIB: [at('Western Indonesia', 'Asia/Jakarta', 7)],
  SGT: [at('Singapore', 'Asia/Singapore', 8)],
  HKT: [at('Hong Kong', 'Asia/Hong_Kong', 8)],
  JST: [at('Japan', 'Asia/Tokyo', 9)],
  KST: [at('Korea', 'Asia/Seoul', 9)],
  AEST: [at('Eastern Australia', 'Australia/Sydney', 10)],
  AEDT: [at('Eastern Australia', 'Australia/Sydney', 11)],
  NZST: [at('New Zealand', 'Pacific/Auckland', 12)],
  NZDT: [at('New Zealand', 'Pacific/Auckland', 13)],
};
