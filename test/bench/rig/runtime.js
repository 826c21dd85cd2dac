// Plays Lambda's runtime for one bundle. It is plain JavaScript, so that no loader shares the process.
import { randomUUID } from 'node:crypto'
import { pathToFileURL } from 'node:url'

const { handler } = await import(pathToFileURL(process.argv[2]).href)

/** The resident set would mostly tell when the collector last ran. */
function heldBytes() {
  globalThis.gc()
  const { heapUsed, external } = process.memoryUsage()
  return heapUsed + external
}

process.on('message', async ({ event }) => {
  if (!event) return process.send(heldBytes())
  const context = { awsRequestId: randomUUID(), getRemainingTimeInMillis: () => 25_000 }
  const start = performance.now()
  const reply = await handler(event, context)
  process.send({ milliseconds: performance.now() - start, reply })
})
process.send('ready')
