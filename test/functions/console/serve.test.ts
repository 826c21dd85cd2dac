import { gzipSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { useHost } from '../../support/host.js'

const host = useHost()

async function filesOfPage() {
  const { text } = await host.call('GET /')
  return [...text.matchAll(/(?:src|href)="(?!data:)([^"]*)"/g)].map(([, path]) => path)
}

describe('the page', () => {
  it('is served to anyone, uncached, without a call to AWS', async () => {
    const { status, headers } = await host.call('GET /')
    expect(status).toBe(200)
    expect(headers).toMatchObject({ 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' })
    expect(host.awsCalls).toEqual([])
  })

  it('names one stylesheet and one script of its own, and holds nothing inline', async () => {
    expect(await filesOfPage()).toEqual([
      expect.stringMatching(/^\/console\/console-\w{8}\.css$/),
      expect.stringMatching(/^\/console\/console-\w{8}\.js$/),
    ])
    expect((await host.call('GET /')).text).not.toMatch(/<style|\s(style|on\w+)=|<script[^>]*>[^<]/)
  })

  it('has a policy that allows nothing inline, no other host and no frame', async () => {
    const policy = (await host.call('GET /')).headers['content-security-policy'].split('; ')
    expect(policy).toEqual(expect.arrayContaining(["default-src 'none'", "frame-ancestors 'none'", "base-uri 'none'"]))
    const loose = policy.filter((directive) => !/^[\w-]+ '(none|self)'$/.test(directive))
    expect(loose).toEqual(['img-src data:', "require-trusted-types-for 'script'"])
  })
})

describe('the script and the stylesheet', () => {
  it('are cached for good, under their own types', async () => {
    const answers = await Promise.all((await filesOfPage()).map((path) => host.call(`GET ${path}`)))
    expect(answers.map(({ headers }) => [headers['content-type'], headers['cache-control']])).toEqual([
      ['text/css; charset=utf-8', 'public, max-age=31536000, immutable'],
      ['text/javascript; charset=utf-8', 'public, max-age=31536000, immutable'],
    ])
  })

  it('take under 60 KB together when gzipped', async () => {
    let bytes = 0
    for (const path of await filesOfPage()) bytes += gzipSync((await host.call(`GET ${path}`)).text).length
    expect(bytes).toBeGreaterThan(10_000)
    expect(bytes).toBeLessThan(60_000)
  })

  it.each([
    ['gzip, deflate, br', 'gzip'],
    ['br;q=1.0, GZIP;q=0.5', 'gzip'],
    ['gzip;q=0', null],
    ['identity', null],
  ])('with Accept-Encoding %s come as %s, and the same', async (accepted, encoding) => {
    const [path] = await filesOfPage()
    const response = await fetch(host.url + path, { headers: { 'accept-encoding': accepted } })
    expect(response.headers.get('content-encoding')).toBe(encoding)
    expect(await response.text()).toBe((await host.call(`GET ${path}`)).text)
  })

  it.each(['console-AAAAAAAA.js', 'files.json', 'index.html', '..%2Fopenapi%2Fopenapi.json'])(
    'are the only files: %s is an uncached 404',
    async (name) => {
      const { status, headers } = await host.call(`GET /console/${name}`)
      expect([status, headers['cache-control']]).toEqual([404, 'no-store'])
    },
  )
})
