export interface ApiOptions {
  /** null sends no token. */
  token?: string | null;
  headers?: Record<string, string>;
}

export interface ApiReply<T> {
  status: number;
  headers: Headers;
  text: string;
  /** Parsed if it is JSON, or else the text. */
  body: T;
}

/** A string or a Buffer is sent as it is, anything else as JSON. */
export async function callApi<T>(
  method: string,
  url: string,
  body?: unknown,
  { token, headers }: ApiOptions = {},
): Promise<ApiReply<T>> {
  const sent = new Headers(headers);
  if (token && !sent.has('authorization')) sent.set('authorization', `Bearer ${token}`);
  if (body !== undefined && !sent.has('content-type')) sent.set('content-type', 'application/json');
  const isRaw = typeof body === 'string' || ArrayBuffer.isView(body);
  const response = await fetch(url, {
    method,
    headers: sent,
    body: isRaw ? (body as string) : JSON.stringify(body),
  });
  const text = await response.text();
  const isJson = text !== '' && /[/+]json\b/.test(response.headers.get('content-type') ?? '');
  return {
    status: response.status,
    headers: response.headers,
    text,
    body: (isJson ? JSON.parse(text) : text) as T,
  };
}
