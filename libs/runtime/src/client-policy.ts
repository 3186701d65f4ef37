import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type TlsOptions } from 'node:tls';
import { type Settings, StartupError } from '#libs/config';
import { messageOf, safeText } from '#libs/domain';

/** Each item of a PEM file by itself, since Node reads only the first CRL of several. A DER file is one item. */
function readPem(settings: Settings, name: 'HB_SYSLOG_TLS_CA' | 'HB_SYSLOG_TLS_CRL'): Buffer[] {
  const file = settings[name];
  if (file === undefined) return [];
  const label = name === 'HB_SYSLOG_TLS_CA' ? 'CERTIFICATE' : 'X509 CRL';
  try {
    const bytes = readFileSync(file);
    const blocks = [...bytes.toString('latin1').matchAll(new RegExp(`-BEGIN ${label}-+([^-]+)-`, 'g'))];
    const items = blocks.length > 0 ? blocks.map(([, text = '']) => Buffer.from(text, 'base64')) : [bytes];
    if (label === 'CERTIFICATE') for (const item of items) new X509Certificate(item);
    else createSecureContext({ crl: items.map((item) => asPem(label, item)) });
    return items;
  } catch (error) {
    const wanted = label === 'CERTIFICATE' ? 'CA certificates' : 'revocation lists';
    throw new StartupError(`${name} must name a PEM or DER file of ${wanted}: ${messageOf(error)}`);
  }
}

const asPem = (label: string, der: Buffer): string =>
  `-----BEGIN ${label}-----\n${der.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;

const plainHex = (fingerprint: string): string => fingerprint.replaceAll(':', '').toLowerCase();

/** A name in the settings is matched by the certificate's own alone, and never by a wildcard in it. */
function hasName(certificate: X509Certificate, name: string): boolean {
  // Given a leading dot, OpenSSL matches any name in that domain.
  return certificate.checkHost(name.replace(/^\*/, ''), { wildcards: false }) !== undefined;
}

/** Which client certificates are accepted (RFC 5425, section 5), as the settings and their files now stand. */
export class ClientPolicy {
  private readonly authorities: Buffer[];
  private readonly revocations: Buffer[];
  private readonly names: readonly string[];
  private readonly fingerprints: readonly string[];

  constructor(settings: Settings) {
    this.authorities = readPem(settings, 'HB_SYSLOG_TLS_CA');
    this.revocations = readPem(settings, 'HB_SYSLOG_TLS_CRL');
    this.names = settings.HB_SYSLOG_TLS_NAMES;
    this.fingerprints = settings.HB_SYSLOG_TLS_FINGERPRINTS;
    if (this.authorities.length === 0 && this.revocations.length + this.names.length > 0)
      throw new StartupError(
        'HB_SYSLOG_TLS_NAMES and HB_SYSLOG_TLS_CRL prove nothing without HB_SYSLOG_TLS_CA. Set it too.',
      );
    if (settings.HB_SYSLOG_TLS_CERT === undefined && this.asksForCertificates)
      throw new StartupError(
        'Client certificates need syslog over TLS. Set HB_SYSLOG_TLS_CERT and HB_SYSLOG_TLS_KEY.',
      );
  }

  get asksForCertificates(): boolean {
    return this.authorities.length + this.fingerprints.length > 0;
  }

  get options(): TlsOptions {
    return {
      requestCert: this.asksForCertificates,
      // `refusal` decides, since a certificate that is known by its fingerprint needs no authority.
      rejectUnauthorized: false,
      ca: this.authorities.map((der) => asPem('CERTIFICATE', der)),
      crl: this.revocations.map((der) => asPem('X509 CRL', der)),
    };
  }

  /** Why a client is turned away, or null. `fault` is what OpenSSL found wrong with its chain. */
  refusal(certificate: X509Certificate | undefined, fault: string | null): string | null {
    if (!this.asksForCertificates) return null;
    if (!certificate) return 'it showed no client certificate';
    const own = [certificate.fingerprint, certificate.fingerprint256].map(plainHex);
    if (fault !== 'CERT_REVOKED' && own.some((hex) => this.fingerprints.includes(hex))) return null;
    const subject = safeText(Buffer.from(String(certificate.subject).replaceAll('\n', ', ').slice(0, 200)));
    const its = `its certificate (${subject}; SHA-256 ${certificate.fingerprint256})`;
    if (this.authorities.length === 0) return `${its} is not in HB_SYSLOG_TLS_FINGERPRINTS`;
    if (fault !== null) return `${its} does not pass HB_SYSLOG_TLS_CA: ${fault}`;
    if (this.names.length === 0 || this.names.some((name) => hasName(certificate, name))) return null;
    return `${its} has no name in HB_SYSLOG_TLS_NAMES`;
  }

  /**
   * Whether a client that an earlier policy let in must shake hands again. A serial number is only searched for
   * in the lists, which are not parsed: a chance match costs a reconnection, and the handshake decides.
   */
  doubts(earlier: ClientPolicy, serialNumbers: readonly string[]): boolean {
    const trusted = (der: Buffer): boolean => this.authorities.some((own) => own.equals(der));
    const listed = (serial: Buffer): boolean => this.revocations.some((list) => list.includes(serial));
    return (
      !earlier.authorities.every(trusted) || serialNumbers.some((hex) => listed(Buffer.from(hex, 'hex')))
    );
  }
}
