import { createPublicKey, ECDH, generateKeyPairSync } from 'node:crypto'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { toPem } from '../../../lib/devices/pem.js'
import { isSignedBy, parsePublicKey } from '../../../lib/devices/public-key.js'
import { newKey } from '../../support/device.js'
import { orRefusal } from '../../support/refusals.js'

const derOf = (key) => key.export({ format: 'der', type: 'spki' })
const keys = ['rsa-2048', 'P-224', 'P-256', 'P-384', 'P-521', 'ed25519'].map((kind) => newKey(kind).publicKey)
const anyKey = fc.constantFrom(...keys)

it('gives a key back as OpenSSL writes it, wherever its lines were broken', () => {
  const property = fc.property(
    anyKey,
    fc.integer({ min: 1, max: 80 }),
    fc.constantFrom('\n', '\r\n', ' ', '\\n', '\t'),
    (key, width, gap) => {
      const lines = derOf(key)
        .toString('base64')
        .match(new RegExp(`.{1,${width}}`, 'g'))
      const text = ['-----BEGIN PUBLIC KEY-----', ...lines, '-----END PUBLIC KEY-----'].join(gap)
      expect(toPem(parsePublicKey(text).spki)).toBe(key.export({ format: 'pem', type: 'spki' }))
    },
  )
  fc.assert(property)
})

it('takes a compressed point, and a curve that is spelled out, for the usual key', () => {
  const { publicKey } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    paramEncoding: 'explicit',
    publicKeyEncoding: { format: 'der', type: 'spki' },
  })
  const point = publicKey.subarray(-65)
  const [usual, compressed] = [
    `3059301306072a8648ce3d020106082a8648ce3d030107034200${point.toString('hex')}`,
    `3039301306072a8648ce3d020106082a8648ce3d030107032200${ECDH.convertKey(point, 'prime256v1', undefined, 'hex', 'compressed')}`,
  ].map((hex) => Buffer.from(hex, 'hex').toString('base64'))
  expect([publicKey.toString('base64'), compressed].map((text) => parsePublicKey(text).spki)).toEqual([usual, usual])
})

it('refuses an RSA key that is too large, or whose exponent lets anyone sign', () => {
  const { n } = keys[0].export({ format: 'jwk' })
  const pemOf = (jwk) =>
    createPublicKey({ key: { kty: 'RSA', ...jwk }, format: 'jwk' }).export({ format: 'pem', type: 'spki' })
  expect(() => parsePublicKey(pemOf({ n, e: 'AQ' }))).toThrow('exponent')
  expect(() => parsePublicKey(pemOf({ n: Buffer.alloc(1025, 255).toString('base64url'), e: 'AQAB' }))).toThrow('8192')
})

it('either takes a damaged key or refuses it, and checks any signature without failing', () => {
  const damaged = fc.tuple(anyKey, fc.nat(), fc.nat(255), fc.nat(2)).map(([key, at, byte, cut]) => {
    const der = derOf(key)
    der[at % der.length] = byte
    return der.subarray(0, der.length - (cut === 2 ? 1 : 0)).toString('base64')
  })
  const property = fc.property(
    fc.oneof(damaged, damaged, fc.base64String(), fc.string()),
    fc.uint8Array({ minLength: 0, maxLength: 70 }),
    (text, signature) => {
      const key = orRefusal(() => parsePublicKey(text))
      if (!key) return
      expect(parsePublicKey(toPem(key.spki)).spki).toBe(key.spki)
      expect(isSignedBy(key, Buffer.from('body'), Buffer.from(signature))).toBe(false)
    },
  )
  fc.assert(property, { numRuns: 1500 })
})

it('refuses the point at infinity', () => {
  const infinity = Buffer.from('3019301306072a8648ce3d020106082a8648ce3d03010703020000', 'hex').toString('base64')
  expect(orRefusal(() => parsePublicKey(infinity))).toBeUndefined()
})
