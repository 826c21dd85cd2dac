// Plays Lambda's runtime for one bundle. It is plain JavaScript, so that no loader shares the process.
import { randomUUID } from 'node:crypto'
import { pathToFileURL } from 'node:url'

const { handler } = await import(pathToFileURL(process.argv[2]).href)

process.on('message', async ({ event }) => {
  if (!event) return process.send(process.memoryUsage.rss())
  const context = { awsRequestId: randomUUID(), getRemainingTimeInMillis: () => 25_000 }
  const start = performance.now()
  const reply = await handler(event, context)
  process.send({ milliseconds: performance.now() - start, reply })
})
process.send('ready')
