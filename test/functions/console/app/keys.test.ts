import { createHash } from 'node:crypto'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { describeKey } from '../../../../functions/console/app/keys/describe.js'
import { sha256Hex } from '../../../../functions/console/app/keys/sha256.js'
import { newKey } from '../../../support/device.js'

const byNode = (bytes) => createHash('sha256').update(bytes).digest('hex')

it('hashes as Node does, at every length around a block’s end and for any bytes', () => {
  for (let length = 0; length <= 130; length++) {
    const bytes = new Uint8Array(length).fill(0xff)
    expect(sha256Hex(bytes)).toBe(byNode(bytes))
  }
  fc.assert(fc.property(fc.uint8Array({ maxLength: 1200, size: 'max' }), (bytes) => sha256Hex(bytes) === byNode(bytes)))
})

it.each([
  ['ed25519', 'Ed25519'],
  ['P-224', 'ECDSA P-224'],
  ['P-256', 'ECDSA P-256'],
  ['P-384', 'ECDSA P-384'],
  ['P-521', 'ECDSA P-521'],
  ['rsa-2048', 'RSA 2048'],
  ['rsa-2052', 'RSA 2052'],
  ['secp256k1', 'Unknown type'],
])('describes a %s key as %s, with the hash of its DER', (kind, type) => {
  const { publicKey } = newKey(kind)
  expect(describeKey(publicKey.export({ format: 'pem', type: 'spki' }))).toEqual({
    type,
    fingerprint: byNode(publicKey.export({ format: 'der', type: 'spki' })),
  })
})
