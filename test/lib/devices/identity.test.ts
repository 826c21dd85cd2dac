import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { hashValue, parseIdentity, searchHashes } from '../../../lib/devices/identity.js'
import { orRefusal } from '../../support/refusals.js'

const parse = (given) => parseIdentity(given, 'id_data')
const key = fc.oneof(
  fc.constantFrom('1', '10', '2', '__proto__', 'toJSON', ''),
  fc.string({ unit: 'binary', maxLength: 4 }),
)
const identity = fc
  .dictionary(key, fc.jsonValue({ maxDepth: 2 }), { minKeys: 1, maxKeys: 5 })
  .map((it) => JSON.parse(JSON.stringify(it)))

/** The same JSON with its keys backwards, every character of a string escaped, and spaces throughout. */
function respell(value) {
  if (typeof value === 'string')
    return `"${value.replace(/[\s\S]/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`)}"`
  if (Array.isArray(value)) return `[ ${value.map(respell).join(' , ')} ]`
  if (typeof value === 'number') return value.toExponential()
  if (typeof value !== 'object' || value === null) return String(value)
  return `{\n${Object.entries(value)
    .reverse()
    .map(([name, it]) => `${respell(name)} : ${respell(it)}`)
    .join(',')}\r\n}`
}

it('gives one form to every spelling of an identity, and loses nothing of it', () => {
  const property = fc.property(identity, (value) => {
    fc.pre(respell(value).length <= 4096)
    expect(parse(respell(value))).toBe(parse(value))
    expect(JSON.parse(parse(value))).toStrictEqual(value)
  })
  fc.assert(property, { numRuns: 300 })
})

it('never gives one form to two identities', () => {
  const alike = fc.dictionary(
    fc.constantFrom('a', 'A'),
    fc.constantFrom(1, '1', [1], ['1'], [1, 2], [2, 1], null, 'null', 'é', 'e\u0301', '\ud800', '\ufffd'),
    { minKeys: 1, noNullPrototype: true },
  )
  fc.assert(
    fc.property(alike, alike, (a, b) => (parse(a) === parse(b)) === isDeepStrictEqual(a, b)),
    { numRuns: 2000 },
  )
})

it('either takes any text or refuses it', () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.json()), (text) => void orRefusal(() => searchHashes(parse(text)))),
    { numRuns: 1000 },
  )
})

it('has the stored form that existing devices are keyed by', () => {
  expect(parse('{"b":[2,{"z":1.50,"y":-0}],"10":"<é>","2":true,"b":[1e2]}')).toBe('{"10":"<é>","2":true,"b":[100]}')
})

it('does not let one long list crowd the other attributes out of the search', () => {
  const hashes = searchHashes(parse({ addresses: Array.from({ length: 30 }, (_, n) => `a${n}`), sn: 'X1', spare: '' }))
  expect([hashes.length, hashes.includes(hashValue('x1'))]).toEqual([16, true])
})
