import * as z from 'zod/mini'
import type { Dialect } from '../lib/http/dialect.js'
import { endpointsOf } from '../lib/http/endpoint.js'

/** Mender's way of saying no, which our own routes share. It takes the usual status for every refusal. */
export const menderDialect: Dialect = {
  wordings: {},
  errorShape: z.object({ error: z.string(), request_id: z.string() }),
  errorBody: (error, request_id) => ({ error, request_id }),
}

export const endpoint = endpointsOf(menderDialect)
