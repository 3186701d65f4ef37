import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { freePort, until } from '#libs/harness';
import { SECRET } from '../../libs/radius/src/packet.fixtures';

/** The block of docs/subscribers.md that begins so, with this instance in place of the example's address. */
function documented(beginning, { HB_RADIUS_PORT, HB_SYSLOG_PORT }) {
  const blocks = readFileSync('docs/subscribers.md', 'utf8').split(/^```\w*\n/m);
  return blocks
    .find((block) => block.startsWith(beginning))
    .replace('192.0.2.50', '127.0.0.1')
    .replace('1813', HB_RADIUS_PORT)
    .replace('5514', HB_SYSLOG_PORT)
    .replace('the secret', SECRET);
}

/** Runs FreeRADIUS with one of the manual's two roads, and rsyslog if that needs it. `work` gets its accounting port. */
export async function withFreeRadius(road: 'relay' | 'log', settings, work) {
  const home = mkdtempSync(path.join(tmpdir(), 'hummingbird-freeradius-'));
  const port = await freePort();
  const children = [];
  let output = '';
  const start = (program, args) => {
    const child = spawn(program, args, { env: { ...process.env, TZ: 'Asia/Kolkata' } });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    children.push({ child, closed: once(child, 'close') });
  };
  mkdirSync(`${home}/hummingbird`);
  writeFileSync(
    `${home}/radiusd.conf`,
    `logdir = ${home}\nradacctdir = ${home}\nrun_dir = ${home}\nproxy_requests = yes\nthread pool {\n}
     client nas {\nipaddr = 127.0.0.1\nsecret = "${SECRET}"\n}
     modules {\nexpr {\n}\nalways ok {\nrcode = ok\n}
       ${documented(road === 'relay' ? 'detail ' : 'linelog ', settings)}
     }
     server default {
       listen {\ntype = acct\nipaddr = 127.0.0.1\nport = ${port}\n}
       accounting {\nhummingbird_${road}\n}
     }
     ${road === 'relay' ? documented('home_server ', settings) : ''}`,
  );
  try {
    start('freeradius', ['-f', '-l', 'stdout', '-d', home]);
    if (road === 'log') {
      writeFileSync(`${home}/hummingbird.log`, '');
      const rules = documented('module(', settings).replace('/var/log/freeradius', home);
      writeFileSync(`${home}/rsyslog.conf`, `global(workDirectory="${home}")\n${rules}`);
      start('rsyslogd', ['-n', '-f', `${home}/rsyslog.conf`, '-i', `${home}/rsyslog.pid`]);
    }
    await until('FreeRADIUS', () => {
      if (children.some(({ child }) => child.exitCode !== null)) throw new Error(output);
      return output.includes('Ready to process requests');
    });
    await work(port);
  } finally {
    for (const { child } of children) child.kill();
    await Promise.all(children.map(({ closed }) => closed));
    rmSync(home, { recursive: true });
  }
}
