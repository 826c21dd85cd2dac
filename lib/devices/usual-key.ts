import { createPublicKey, type KeyObject } from 'node:crypto'

interface Layout {
  head: Buffer
  tail: Buffer
  length: number
  jwk(middle: string): { kty: string; crv?: string; x?: string; n?: string; e?: string }
}

function layout(head: string, middleBytes: number, tail: string, jwk: Layout['jwk']): Layout {
  const length = (head.length + tail.length) / 2 + middleBytes
  return { head: Buffer.from(head, 'hex'), tail: Buffer.from(tail, 'hex'), length, jwk }
}

/** With the exponent 65537. Each DER length counts the modulus and the fixed bytes around it. */
function rsa(bits: number): Layout {
  const length = (fixed: number): string => `82${(bits / 8 + fixed).toString(16).padStart(4, '0')}`
  const head = `30${length(34)}300d06092a864886f70d010101050003${length(15)}0030${length(10)}02${length(1)}00`
  return layout(head, bits / 8, '0203010001', (n) => ({ kty: 'RSA', n, e: 'AQAB' }))
}

const ED25519 = layout('302a300506032b6570032100', 32, '', (x) => ({ kty: 'OKP', crv: 'Ed25519', x }))
const LAYOUTS = [ED25519, rsa(2048), rsa(3072), rsa(4096)]

/**
 * Gives the key if these bytes are the one DER spelling of a key such as devices usually have. OpenSSL 3 takes longer
 * to decode and encode DER than to check a signature, and such a key needs neither.
 */
export function usualKey(der: Buffer): KeyObject | undefined {
  const found = LAYOUTS.find(({ length }) => length === der.length)
  if (!found) return undefined
  const { head, tail, length, jwk } = found
  const middle = der.subarray(head.length, length - tail.length)
  if (!head.equals(der.subarray(0, head.length)) || !tail.equals(der.subarray(length - tail.length))) return undefined
  // DER puts a zero before a modulus only if its top bit is set.
  if (found !== ED25519 && middle.readUInt8(0) < 0x80) return undefined
  return createPublicKey({ key: jwk(middle.toString('base64url')), format: 'jwk' })
}
