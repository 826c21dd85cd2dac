import { httpEvent } from '../../../infra/local/gateway/event.js'
import type { CallOptions } from '../../support/http.js'

/** The payload 2.0 event that the gateway makes of `METHOD /path?query`. */
export function eventOf(route: string, { token, basic, body = '', headers }: CallOptions = {}) {
  const [method, path, rawQuery = ''] = route.split(/[ ?]/)
  const all = {
    host: '127.0.0.1',
    'content-length': String(Buffer.byteLength(body)),
    ...(token && { authorization: `Bearer ${token}` }),
    ...(basic && { authorization: `Basic ${btoa(basic.join(':'))}` }),
    ...headers,
  }
  const headersDistinct = Object.fromEntries(Object.entries(all).map(([name, value]) => [name, [value]]))
  const request = { method, headersDistinct, httpVersion: '1.1', socket: { remoteAddress: '127.0.0.1' } }
  return httpEvent(request, { path, rawQuery }, { route: `${method} ${path}`, params: {} }, Buffer.from(body))
}
