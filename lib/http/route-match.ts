export interface RouteMatch {
  route: string
  params: Record<string, string>
}

function paramsOf(pattern: string, segments: string[]): Record<string, string> | undefined {
  const parts = pattern.split('/')
  if (parts.length !== segments.length) return undefined
  const params: Record<string, string> = {}
  for (const [index, part] of parts.entries()) {
    const segment = segments[index] ?? ''
    if (part.startsWith('{') && segment !== '') params[part.slice(1, -1)] = segment
    else if (part !== segment) return undefined
  }
  return params
}

/** The routes (`METHOD /path/{name}`) whose path fits, whatever their method, most specific first. */
export function routesForPath(routes: string[], path: string): RouteMatch[] {
  const segments = path.split('/')
  return routes
    .flatMap((route) => {
      const params = paramsOf(route.slice(route.indexOf(' ') + 1), segments)
      return params ? [{ route, params }] : []
    })
    .sort((a, b) => Object.keys(a.params).length - Object.keys(b.params).length)
}
