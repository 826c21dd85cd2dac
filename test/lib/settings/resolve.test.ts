import { expect, it } from 'vitest'
import { resolveSettings } from '../../../lib/settings/resolve.js'

const domain = { name: 'auth.example.com', certificateArn: 'arn:aws:acm:us-east-1:123456789012:certificate/abc' }

it.each([
  [{ lifetime: {} }, 'lifetime: is not known'],
  [{ lifetimes: { devise: 60 } }, 'lifetimes.devise: is not known'],
  [{ lifetimes: { device: '7d' } }, 'lifetimes.device'],
  [{ allowAuthOff: 'false' }, 'allowAuthOff'],
  [{ allowedOrigins: ['*'] }, 'allowedOrigins.0'],
  [{ allowedOrigins: ['https://gui.example/app'] }, 'allowedOrigins.0'],
  [{ trustedProxies: ['10.0.0.0/33'] }, 'trustedProxies.0'],
  [{ signingKeys: ['1', '2'] }, 'signWith'],
  [{ signWith: '2' }, 'signWith'],
  [{ signingKeys: ['1', '1'], signWith: '1' }, 'signingKeys'],
  [{ tokensNotBefore: '2026-01-01 10:00' }, 'tokensNotBefore'],
  [{ tokensNotBefore: '2999-01-01T00:00:00Z' }, 'tokensNotBefore'],
  [{ clawio: { ldap: [{ idp: 'a', url: 'ldaps://a', baseDn: 'dc=a', bindDn: 'cn=a' }] } }, 'clawio.ldap.0'],
])('stops at %j and names the setting', (input, name) => {
  expect(() => resolveSettings(input, { loopback: true })).toThrow(`fleetauth setting ${name}`)
})

it.each([
  [{}, true, { allowAuthOff: true, firstUser: 'open' }],
  [{}, false, { allowAuthOff: false, firstUser: 'open' }],
  [{ publicUrl: 'https://auth.example.com' }, true, { allowAuthOff: false }],
  [{ domain }, false, { allowAuthOff: false, firstUser: 'cli' }],
  [{ domain, firstUser: 'open', allowAuthOff: true }, false, { allowAuthOff: true, firstUser: 'open' }],
])('chooses safe defaults for %j (loopback: %s)', (input, loopback, defaults) => {
  expect(resolveSettings(input, { loopback })).toMatchObject(defaults)
})
