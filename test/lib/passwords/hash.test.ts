import { expect, it } from 'vitest'
import { hashPassword, needsRehash, verifyPassword } from '../../../lib/passwords/hash.js'

it('salts each hash, at the stated cost', async () => {
  const [a, b] = [await hashPassword('the same words'), await hashPassword('the same words')]
  expect([a === b, a.startsWith('$argon2id$v=19$m=19456,t=2,p=1$'), needsRehash(a)]).toEqual([false, true, false])
})

it('verifies a hash that Node 24’s own Argon2 made', async () => {
  const hash = '$argon2id$v=19$m=19456,t=2,p=1$c2l4dGVlbiBieXRlIHNhbA$GrwGZoLXCrQ6W8aabglqGvHCyamTNy5KeSyREueHpM8'
  expect([await verifyPassword('crème brûlée', hash), await verifyPassword('creme brulee', hash)]).toEqual([
    true,
    false,
  ])
})

it('fails, rather than answers, on a stored hash that it cannot read', async () => {
  await expect(verifyPassword('plain words', 'plain words')).rejects.toThrow('no known format')
})
