import type { Apis } from '../../../infra/local/gateway/gateway.js'
import type { Invoke } from '../../../infra/local/gateway/lambda.js'
import { arn } from './cloudformation.js'
import { isLike } from './iam.js'
import type { Json } from './synthesis.js'

/** The deployed resources of a type, as `[logicalId, properties]` with every value worked out. */
export type Deployed = (type: string) => [string, Json][]

const reply = (statusCode: number, body: object) => ({ statusCode, body: JSON.stringify(body) })

/** As AWS documents a simple response in format 2.0. Whatever else the authorizer gives is a 500. */
function behindAuthorizer(settings: Json, authorize: Invoke, proceed: Invoke): Invoke {
  return async ({ body: _, ...event }: Json) => {
    if (settings.AuthorizerPayloadFormatVersion !== '2.0' || !settings.EnableSimpleResponses) throw new Error('format')
    const answer: Json = await authorize({ ...event, type: 'REQUEST' })
    if (answer.errorMessage === 'Unauthorized' && !settings.IdentitySource?.length) {
      return reply(401, { message: 'Unauthorized' })
    }
    if (typeof answer.isAuthorized !== 'boolean') throw new Error('the authorizer gave no answer')
    if (!answer.isAuthorized) return reply(403, { message: 'Forbidden' })
    return proceed({ ...event, requestContext: { ...event.requestContext, authorizer: { lambda: answer.context } } })
  }
}

/** Stands for a service of the user's own. It tells what the authorizer passed on. */
const echo: Invoke = async (event: Json) => reply(200, event.requestContext.authorizer?.lambda ?? {})

/** Wires an API's routes to their functions, as far as the functions' permissions let that API call them. */
export function routesOf(apiId: string, deployed: Deployed, functions: Map<string, Invoke>): Map<string, Invoke> {
  const own = (type: string) => new Map(deployed(`ApiGatewayV2::${type}`).filter(([, it]) => it.ApiId === apiId))
  const [integrations, authorizers] = [own('Integration'), own('Authorizer')]
  const [stage] = own('Stage').values()
  if (!stage?.AutoDeploy) return new Map()
  const isHttp = new Map(deployed('ApiGatewayV2::Api')).get(apiId).ProtocolType === 'HTTP'
  const permissions = deployed('Lambda::Permission').map(([, it]) => it)

  function calling(uri: string, source: string): Invoke {
    const target = uri.replace(
      /^arn:aws:apigateway:[\w-]+:lambda:path\/2015-03-31\/functions\/(.+)\/invocations$/,
      '$1',
    )
    const permitted = permissions.some(
      (it) =>
        it.FunctionName === target &&
        it.Action === 'lambda:InvokeFunction' &&
        it.Principal === 'apigateway.amazonaws.com' &&
        isLike(it.SourceArn, arn('execute-api', `${apiId}/${source}`)),
    )
    return permitted ? functions.get(target) : () => Promise.reject(new Error(`${apiId} may not call ${target}`))
  }

  function invokeOf({ RouteKey, Target, AuthorizerId }: Json): Invoke {
    const { IntegrationType, IntegrationUri, PayloadFormatVersion } = integrations.get(Target.split('/')[1])
    const isLambda = IntegrationType === 'AWS_PROXY'
    if (isLambda && isHttp && PayloadFormatVersion !== '2.0')
      throw new Error(`${RouteKey} is not in payload format 2.0`)
    const invoke = isLambda ? calling(IntegrationUri, `${stage.StageName}/${RouteKey.replace(' ', '')}`) : echo
    const authorizer = AuthorizerId && authorizers.get(AuthorizerId)
    if (!authorizer) return invoke
    return behindAuthorizer(authorizer, calling(authorizer.AuthorizerUri, `authorizers/${AuthorizerId}`), invoke)
  }

  return new Map([...own('Route').values()].map((route) => [route.RouteKey, invokeOf(route)]))
}

export function corsOf({ CorsConfiguration: cors }: Json): Apis['cors'] {
  return cors && Object.fromEntries(Object.entries(cors).map(([key, it]) => [key[0].toLowerCase() + key.slice(1), it]))
}
