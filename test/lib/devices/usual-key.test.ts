import { createPublicKey } from 'node:crypto'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { usualKey } from '../../../lib/devices/usual-key.js'

const SPKI = { format: 'der', type: 'spki' } as const
const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length }).map(Buffer.from)

const ed25519 = bytes(32).map((x) => ({ kty: 'OKP', crv: 'Ed25519', x: x.toString('base64url') }))
const rsa = fc
  .constantFrom(2048, 3072, 4096)
  .chain((bits) => bytes(bits / 8))
  .map((n) => ({ kty: 'RSA', e: 'AQAB', n: n.fill(n[0] | 0x80, 0, 1).toString('base64url') }))
const usualDer = fc.oneof(ed25519, rsa).map((key) => createPublicKey({ key, format: 'jwk' }).export(SPKI))

test('reads a usual key as OpenSSL does', () => {
  fc.assert(fc.property(usualDer, (der) => void expect(usualKey(der)?.export(SPKI)).toEqual(der)))
})

test('takes no bytes that OpenSSL would spell otherwise', () => {
  const edit = fc.record({ at: fc.integer({ min: -6, max: 34 }), value: fc.nat(255) })
  const property = fc.property(usualDer, edit, (der, { at, value }) => {
    der[(at + der.length) % der.length] = value
    expect(usualKey(der)?.export(SPKI) ?? der).toEqual(der)
  })
  fc.assert(property, { numRuns: 1000 })
})
