import { createServer } from 'node:http'
import type { Service } from '../aws/protocol.js'
import { type Listening, listen } from '../listen.js'
import { type HttpApi, serveHttp } from './http.js'
import type { Invoke } from './lambda.js'
import { SocketGateway } from './sockets.js'

/** API Gateway's limit on the request line and the headers together. */
const MAX_HEAD_BYTES = 10_240

export interface Apis extends HttpApi {
  socketRoutes: Map<string, Invoke>
}

export interface Gateway extends Listening {
  /** Functions must know the URL before they can run, so the port is bound first, and requests wait for this. */
  open(apis: Apis): void
  socketManagement: Service
}

export async function startGateway(port: number, host: string): Promise<Gateway> {
  let open: (apis: Apis) => void = () => undefined
  const opened = new Promise<Apis>((resolve) => {
    open = resolve
  })
  const sockets = new SocketGateway()
  const options = { maxHeaderSize: MAX_HEAD_BYTES, keepAliveTimeout: 65_000, requestTimeout: 60_000 }
  const server = createServer(options, async (request, response) => serveHttp(await opened, request, response))
  server.on('upgrade', async (request, socket, head) => {
    socket.on('error', () => socket.destroy())
    if (request.headers.upgrade?.toLowerCase() === 'websocket')
      return sockets.upgrade((await opened).socketRoutes, request, socket, head)
    // Java's HTTP client and `curl --http2` offer h2c. The request is read again without the offer.
    const lines = Object.entries(request.headersDistinct).flatMap(([name, values = []]) =>
      name === 'upgrade' ? [] : values.map((value) => `${name}: ${value}\r\n`),
    )
    socket.unshift(
      Buffer.concat([
        Buffer.from(`${request.method} ${request.url} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1'),
        head,
      ]),
    )
    server.emit('connection', socket)
  })
  const listening = await listen(server, port, host)
  return {
    ...listening,
    open,
    socketManagement: sockets.management,
    close() {
      sockets.close()
      return listening.close()
    },
  }
}
