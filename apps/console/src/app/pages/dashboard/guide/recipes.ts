import { EVIDENCE_NAMES, type Format } from '../../formats/words';

export interface Recipe {
  title: string;
  /** With `{address}` and `{port}` for where HummingBird listens. */
  setup: string;
  notes: string;
}

export const filledIn = ({ setup }: Recipe, address: string, port: number | undefined): string =>
  setup.replaceAll('{address}', () => address).replaceAll('{port}', String(port ?? '<port>'));

export const natRecipes = (formats: Format[]): Recipe[] =>
  formats.flatMap(({ title, setup, evidence }) =>
    setup && evidence
      ? {
          title,
          setup,
          notes: `Not tried on a live device. The parser rests on ${EVIDENCE_NAMES[evidence].toLowerCase()}.`,
        }
      : [],
  );

export const RADIUS_RECIPES: Recipe[] = [
  {
    title: 'FreeRADIUS',
    setup: `# proxy.conf
home_server hummingbird {
  type = acct
  ipaddr = {address}
  port = {port}
  secret = <the shared secret>
}
home_server_pool hummingbird {
  home_server = hummingbird
}
realm hummingbird {
  acct_pool = hummingbird
  nostrip
}

# sites-enabled/default, in the accounting section
update control {
  &Replicate-To-Realm := "hummingbird"
}
replicate`,
    notes:
      'For FreeRADIUS 3. It sends each record once and never retries. To bridge an outage, use its copy-acct-to-home-server site.',
  },
  {
    title: 'A test from the command line',
    setup: `echo 'Acct-Status-Type=Start, User-Name=test, Acct-Session-Id=1, Framed-IP-Address=192.0.2.99' |
  radclient {address}:{port} acct '<the shared secret>'`,
    notes: 'This stores a session for the user “test”.',
  },
];
