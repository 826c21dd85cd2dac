import fc from 'fast-check'
import { expect, it } from 'vitest'
import { basicCredentials, bearerToken } from '../../../lib/http/credentials.js'
import { orRefusal } from '../../support/refusals.js'

const text = fc.string({ unit: 'grapheme' })

it('reads back any name without a colon, and any password', () => {
  const property = fc.property(text, text, (name, password) => {
    fc.pre(name !== '' && !name.includes(':'))
    expect(basicCredentials(`Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`)).toEqual({
      name,
      password,
    })
  })
  fc.assert(property, { examples: [['a', ':b:']] })
})

it('either reads any Basic header or refuses it', () => {
  const header = fc.oneof(
    text,
    fc.base64String().map((it) => `Basic ${it}`),
  )
  fc.assert(
    fc.property(header, (it) => orRefusal(() => basicCredentials(it))?.name !== ''),
    { numRuns: 1000 },
  )
})

it('never takes other credentials for no token, nor for the token in them', () => {
  const property = fc.property(fc.string({ minLength: 1 }), (header) => {
    fc.pre(header.trim() !== '' && !/^\s*bearer/i.test(header))
    expect([undefined, 'from-cookie', header]).not.toContain(bearerToken(header, ['JWT=from-cookie']))
  })
  fc.assert(property)
})

it.each([
  ['Bearer a.b.c', 'a.b.c'],
  [' BEARER\ta.b.c ', 'a.b.c'],
  ['Bearer', undefined],
  ['', undefined],
])('reads %j as %j', (header, token) => expect(bearerToken(header)).toBe(token))
