const TIMEOUT_MS = 10_000;
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';

/** The two calls of Confluent's API that Flightline needs. Credentials go in the URL. */
export class SchemaRegistry {
  private readonly base: string;
  private readonly headers: Record<string, string> = { 'content-type': MEDIA_TYPE };

  constructor(url: string) {
    const { origin, pathname, username, password } = new URL(url);
    this.base = origin + pathname.replace(/\/+$/, '');
    if (username) {
      const credentials = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
      this.headers.authorization = `Basic ${Buffer.from(credentials).toString('base64')}`;
    }
  }

  /** Registers the schema, or finds it, and returns its id. */
  async register(subject: string, schema: string): Promise<number> {
    const path = `/subjects/${encodeURIComponent(subject)}/versions`;
    const reply = await this.call<{ id: number }>(path, JSON.stringify({ schema }));
    if (!reply) throw new Error(`the Schema Registry has no route ${path}; check SCHEMA_REGISTRY_URL`);
    return reply.id;
  }

  /** Undefined when the registry does not know the id. */
  async schemaOf(id: number): Promise<string | undefined> {
    return (await this.call<{ schema: string }>(`/schemas/ids/${id}`))?.schema;
  }

  private async call<Reply>(path: string, body?: string): Promise<Reply | undefined> {
    const response = await fetch(this.base + path, {
      method: body ? 'POST' : 'GET',
      headers: this.headers,
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const text = await response.text();
    if (response.status === 404) return undefined;
    if (!response.ok)
      throw new Error(`the Schema Registry answered ${response.status}: ${text.slice(0, 200)}`);
    return JSON.parse(text) as Reply;
  }
}
