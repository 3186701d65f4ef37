import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

/** The block of docs/relays.md that begins with this comment. */
export function documented(title) {
  const blocks = readFileSync('docs/relays.md', 'utf8').split(/^```.*\n/m);
  return blocks.find((block) => block.startsWith(`# ${title}\n`));
}

/**
 * A directory with what the docs' commands make, for loopback: `ca`, `server` and `relay`. Also `relay2` and
 * `laptop` from that CA, and `stranger`, who has signed the relay's name for himself.
 */
export function makeCertificates() {
  const directory = mkdtempSync(path.join(tmpdir(), 'hummingbird-certificates-'));
  const file = (name) => path.join(directory, name);
  const run = (script) => execFileSync('sh', ['-ec', script], { cwd: directory, stdio: 'pipe' });
  writeFileSync(
    file('ca.cnf'),
    '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=30\n',
  );
  const ca = 'openssl ca -config ca.cnf -cert ca.pem -keyfile ca.key';
  run(`${documented('certificates.sh').replaceAll('192.0.2.50', '127.0.0.1')}
    issue relay2 relay2.example.net
    issue laptop laptop.example.org
    openssl req -x509 $key -subj /CN=relay1.example.net -keyout stranger.key -out stranger.pem
    touch index
    ${ca} -gencrl -out ca.crl`);
  return {
    directory,
    file,
    run,
    pair: (name) => ({ cert: readFileSync(file(`${name}.pem`)), key: readFileSync(file(`${name}.key`)) }),
    revoke: (name) => run(`${ca} -revoke ${name}.pem; ${ca} -gencrl -out new.crl; mv new.crl ca.crl`),
  };
}
