export default () => globalThis.stopInfrastructure();
