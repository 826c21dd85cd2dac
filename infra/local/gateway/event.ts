import { isUtf8 } from 'node:buffer'
import type { IncomingMessage } from 'node:http'
import type { APIGatewayProxyEventV2 } from 'aws-lambda'
import type { RouteMatch } from '../../../lib/http/route-match.js'
import { randomId } from '../../../lib/ids.js'

/** API Gateway hands these over as text. All else is base64, including `curl --data`'s type and no type at all. */
const TEXT_TYPE = /^(text\/[^;]*|application\/(json|xml|javascript))\s*(;|$)/i

export interface Target {
  /** Decoded, as the gateway routes by it. */
  path: string
  rawQuery: string
}

/** Gives `undefined` for a path that cannot be decoded. */
export function targetOf({ url = '/' }: IncomingMessage): Target | undefined {
  const [encoded = '', ...query] = url.split('?')
  try {
    return { path: decodeURIComponent(encoded).replace(/\?.*/s, ''), rawQuery: query.join('?') }
  } catch {
    return undefined
  }
}

function joinRepeats(pairs: Iterable<[string, string]>): Record<string, string> {
  const joined = new Map<string, string>()
  for (const [name, value] of pairs) joined.set(name, joined.has(name) ? `${joined.get(name)},${value}` : value)
  return Object.fromEntries(joined)
}

export function queryOf({ rawQuery }: Target): Record<string, string> | undefined {
  return rawQuery ? joinRepeats(new URLSearchParams(rawQuery)) : undefined
}

export function sourceIpOf({ socket }: IncomingMessage): string {
  return socket.remoteAddress ?? ''
}

/** A payload 2.0 event. */
export function httpEvent(
  request: IncomingMessage,
  target: Target,
  match: RouteMatch,
  body: Buffer,
): APIGatewayProxyEventV2 {
  const { cookie, ...others } = request.headersDistinct
  const headers = Object.fromEntries(Object.entries(others).map(([name, values = []]) => [name, values.join(',')]))
  // What AWS does to bytes that are not UTF-8 under a text type is not documented. Here they arrive unharmed.
  const isBase64Encoded = body.length > 0 && !(TEXT_TYPE.test(headers['content-type'] ?? '') && isUtf8(body))
  const now = Date.now()
  return {
    version: '2.0',
    routeKey: match.route,
    rawPath: target.path,
    rawQueryString: target.rawQuery,
    cookies: cookie?.flatMap((line) => line.split(/;\s*/)),
    headers,
    queryStringParameters: queryOf(target),
    pathParameters: Object.keys(match.params).length > 0 ? match.params : undefined,
    requestContext: {
      accountId: 'anonymous',
      apiId: 'local',
      domainName: headers.host ?? '',
      domainPrefix: '',
      http: {
        method: request.method ?? '',
        path: target.path,
        protocol: `HTTP/${request.httpVersion}`,
        sourceIp: sourceIpOf(request),
        userAgent: headers['user-agent'] ?? '',
      },
      requestId: randomId(),
      routeKey: match.route,
      stage: '$default',
      time: new Date(now).toUTCString(),
      timeEpoch: now,
    },
    body: body.length > 0 ? body.toString(isBase64Encoded ? 'base64' : 'utf8') : undefined,
    isBase64Encoded,
  }
}
