import type { APIGatewayProxyEventV2 } from 'aws-lambda'
import type * as z from 'zod/mini'
import { Refusal } from '../errors.js'
import { parseJsonBytes } from '../json/parse.js'
import { validate } from '../json/validate.js'

export const MAX_BODY_BYTES = 1024 * 1024

/** The gateway hands a body over as text or as base64, depending on its Content-Type, which we otherwise ignore. */
export function bodyBytes({ body = '', isBase64Encoded }: APIGatewayProxyEventV2, maxBytes: number): Buffer {
  const encoding = isBase64Encoded ? 'base64' : 'utf8'
  if (Buffer.byteLength(body, encoding) > maxBytes) {
    throw new Refusal('too_large', `the request body is larger than ${maxBytes} bytes`)
  }
  return Buffer.from(body, encoding)
}

export function parseBody<Schema extends z.ZodMiniType>(schema: Schema, bytes: Buffer): z.output<Schema> {
  const subject = 'the request body'
  return validate(schema, bytes.length === 0 ? undefined : parseJsonBytes(bytes, subject), subject)
}

function isList(schema: z.core.$ZodType): boolean {
  const { def } = (schema as z.core.$ZodTypes)._zod
  return def.type === 'optional' ? isList(def.innerType) : def.type === 'array'
}

/** Reads the raw query, since the gateway's own parse joins repeats with commas. An empty single value is no value. */
export function parseQuery<Schema extends z.ZodMiniObject>(schema: Schema, rawQuery: string): z.output<Schema> {
  const given = new URLSearchParams(rawQuery)
  const fields = Object.entries(schema.shape).map(([name, field]) => {
    const values = given.getAll(name)
    if (isList(field)) return [name, values.length > 0 ? values : undefined]
    if (values.length > 1) throw new Refusal('invalid', `${name}: may be given only once`)
    return [name, values[0] || undefined]
  })
  return validate(schema, Object.fromEntries(fields), 'the query')
}
