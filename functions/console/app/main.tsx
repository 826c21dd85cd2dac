import { render } from 'preact'

render(<h1>fleetauth</h1>, document.getElementById('app') as HTMLElement)
