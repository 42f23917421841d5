// Drives WebKitGTK by plain WebDriver, since Playwright needs a build of its own.
import { findProgram, freePort, startProgram } from './programs.js';

export const findWebKit = () => findProgram('xvfb-run') && findProgram('WebKitWebDriver');

/** Has the few methods of a Playwright browser that the specs' runner uses. */
export async function launchWebKit() {
  const port = await freePort();
  // Its own sandbox cannot start inside a container, and it loads only our pages.
  const env = { ...process.env, WEBKIT_DISABLE_SANDBOX_THIS_IS_DANGEROUS: '1', NO_AT_BRIDGE: '1' };
  const args = ['-a', findWebKit(), `--port=${port}`, '--host=127.0.0.1'];
  const driver = await startProgram('xvfb-run', args, port, { env, detached: true });

  async function command(method, path, body) {
    const answer = await fetch(`http://127.0.0.1:${port}/session${path}`, {
      method,
      body: body && JSON.stringify(body),
    });
    const { value } = await answer.json();
    if (!answer.ok) throw new Error(`WebDriver: ${value.error} ${value.message}`);
    return value;
  }

  async function newPage() {
    const alwaysMatch = { acceptInsecureCerts: true, timeouts: { script: 280_000 } };
    const { sessionId: id } = await command('POST', '', { capabilities: { alwaysMatch } });
    return {
      goto: (url) => command('POST', `/${id}/url`, { url }),
      evaluate: (work, argument) =>
        command('POST', `/${id}/execute/sync`, {
          script: `return (${work})(arguments[0]);`,
          args: [argument],
        }),
      context: () => ({ close: () => command('DELETE', `/${id}`) }),
    };
  }
  return { newPage, close: driver.stop };
}
