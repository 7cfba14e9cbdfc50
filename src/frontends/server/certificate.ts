import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { invalid } from '../../base/errors.ts';
import type { ServerSettings } from '../../core/serving.ts';

function unusable(cause: string, hint: string): Error {
  return invalid(`the certificate and its key cannot be used: ${cause}`, hint);
}

function reading<T>(what: string, hint: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    throw unusable(`${what} (${reason ?? message})`, hint);
  }
}

/** TLS by itself takes an empty file, or a key of another kind, and then fails every handshake. */
export function checkCertificate({ cert, key }: NonNullable<ServerSettings['tls']>, log: (line: string) => void): void {
  const certificate = reading(
    'no certificate was found',
    'give it in PEM, saved as ASCII or UTF-8',
    () => new X509Certificate(cert),
  );
  const privateKey = reading('no private key was found', 'give it with --key, in PEM and without a passphrase', () =>
    createPrivateKey({ key, passphrase: '' }),
  );
  if (!certificate.checkPrivateKey(privateKey))
    throw unusable('the key belongs to another certificate', "in a chain, the server's own certificate comes first");
  reading('TLS refuses them', 'make new ones', () => createSecureContext({ cert, key }));
  if (Date.parse(certificate.validTo) < Date.now()) log(`the certificate expired on ${certificate.validTo}`);
}
