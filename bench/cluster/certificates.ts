import { execFileSync } from 'node:child_process';
import path from 'node:path';

/** PEM files. */
export type Certificates = Record<'ca' | 'cert' | 'key', string>;

const NEW = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2';

/** An authority, and one certificate from it for 127.0.0.1, which serves for servers and clients alike. */
export function issueCertificates(directory: string): Certificates {
  const openssl = (args: string): unknown =>
    execFileSync('openssl', `${NEW} ${args}`.split(' '), { cwd: directory, stdio: 'pipe' });
  openssl('-subj /CN=authority -keyout ca.key -out ca.pem');
  openssl(
    '-subj /CN=loopback -CA ca.pem -CAkey ca.key -keyout key.pem -out cert.pem ' +
      '-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1',
  );
  const file = (name: string): string => path.join(directory, `${name}.pem`);
  return { ca: file('ca'), cert: file('cert'), key: file('key') };
}
