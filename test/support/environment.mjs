// Jest's Node environment, plus the end of the services' logs under each failure.
import { TestEnvironment } from 'jest-environment-node';

const LINES = 30;

export default class SystemEnvironment extends TestEnvironment {
  async setup() {
    await super.setup();
    this.global.serviceLogs = new Set();
  }

  handleTestEvent({ name, test }) {
    if (name !== 'test_fn_failure') return;
    for (const logs of this.global.serviceLogs) {
      const lines = logs().trimEnd().split('\n').slice(-LINES);
      const message = `The services' logs end:\n${lines.map((line) => line.slice(0, 600)).join('\n')}`;
      test.errors.push(Object.assign(new Error(message), { stack: message }));
    }
  }
}
