import { createHash } from 'node:crypto'
import { keyBytes } from '../../../lib/devices/pem.js'

/** What `openssl pkey -pubout -outform DER | sha256sum` prints on the device. */
export function fingerprintOf(pem: string): string {
  return createHash('sha256').update(keyBytes(pem)).digest('hex')
}
