import { randomUUID } from 'node:crypto'
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb'
import { atMost, compare, interleave, type Row, timesAsFast } from '../measure.js'
import { contenderBundle, ourBundle } from '../rig/bundles.js'
import { authEvent, Deployment, deviceAt, KEY_KINDS } from '../rig/deployment.js'
import { eventOf } from '../rig/events.js'
import { DELAYS, WARM_UP_TURNS } from './delays.js'

async function registerClients({ env, size }: Deployment) {
  const credentials = { accessKeyId: env.AWS_ACCESS_KEY_ID, secretAccessKey: env.AWS_SECRET_ACCESS_KEY }
  const dynamo = new DynamoDBClient({ endpoint: env.AWS_ENDPOINT_URL_DYNAMODB, region: env.AWS_REGION, credentials })
  for (let index = 0; index < size; index++) {
    const { identity, key } = deviceAt(index)
    const client = {
      client_id: identity.sn,
      grant_types: ['client_credentials'],
      response_types: [],
      redirect_uris: [],
      token_endpoint_auth_method: 'private_key_jwt',
      jwks: { keys: [key.publicKey.export({ format: 'jwk' })] },
    }
    const Item = { pk: { S: `Client#${identity.sn}` }, sk: { S: '-' }, payload: { S: JSON.stringify(client) } }
    await dynamo.send(new PutItemCommand({ TableName: 'logins', Item }))
  }
  dynamo.destroy()
}

function grantEvent(index: number, issuer: string) {
  const device = deviceAt(index)
  const { sn } = device.identity
  const signed = [
    { alg: device.key.publicKey.asymmetricKeyType === 'rsa' ? 'RS256' : 'Ed25519' },
    { iss: sn, sub: sn, aud: issuer, jti: randomUUID(), exp: Math.floor(Date.now() / 1000) + 600 },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.')
  const form = new URLSearchParams({
    grant_type: 'client_credentials',
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion: `${signed}.${Buffer.from(device.sign(signed), 'base64').toString('base64url')}`,
  })
  const headers = { 'content-type': 'application/x-www-form-urlencoded' }
  return eventOf('POST /token', { body: form.toString(), headers })
}

export function measureTokens() {
  return Deployment.with(1000, async (deployment) => {
    const ours = deployment.container(ourBundle('devauth-request-token'))
    const floor = deployment.container(await contenderBundle('token-floor'))
    // It tells its models apart by the names of their classes.
    const peer = deployment.container(await contenderBundle('oidc-provider', { keepNames: true }))
    await registerClients(deployment)

    const requests = Array.from({ length: deployment.size }, (_, index) => authEvent(index))
    const grant = (index: number) => grantEvent(index, deployment.env.PUBLIC_URL)
    function race(turns: number, indexAt: (turn: number) => number) {
      // Signed beforehand, so that this process is idle during each contender's turn alike.
      const grants = Array.from({ length: turns }, (_, turn) => grant(indexAt(turn)))
      return interleave(turns, [
        (turn) => ours.time(requests[indexAt(turn)]),
        (turn) => floor.time(requests[indexAt(turn)]),
        (turn) => peer.time(grants[turn]),
      ])
    }
    await race(WARM_UP_TURNS, (turn) => deployment.indexAt(turn))

    const { dynamoCalls, kmsCalls } = await deployment.usageOf(() => peer.invoke(grant(0)))
    const peerName = `oidc-provider (${dynamoCalls + kmsCalls} calls)`
    const [toFloor, toPeer]: Row[][] = [[], []]
    for (const { milliseconds, label, turns } of DELAYS) {
      await deployment.setDelay(milliseconds)
      for (const [parity, kind] of KEY_KINDS.entries()) {
        const [our, bare, their] = await race(turns, (turn) => deployment.indexAt(2 * turn + parity))
        const common = { work: `Device token, ${kind}, ${label}`, unit: 'ms', ours: our } as const
        toFloor.push(compare({ ...common, against: 'bare handler', theirs: bare, goal: atMost(1.15) }))
        const goal = timesAsFast(milliseconds > 0 ? 2 : 1.8)
        toPeer.push(compare({ ...common, against: peerName, theirs: their, goal }))
      }
    }
    return [...toFloor, ...toPeer]
  })
}
