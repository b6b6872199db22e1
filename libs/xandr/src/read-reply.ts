import { parseJson } from '#identity';
import { XandrError, type XandrErrorDetails, type XandrErrorKind } from './errors.js';
import type { HttpReply, NoReply } from './exchange.js';
import type { Method, Reply } from './options.js';

const MAX_REASON_LENGTH = 500;

export interface CallDescription {
  method: Method;
  /** Names the call in an error, so it holds no query and no upload URL. */
  target: string;
  token?: string;
  secret?: string;
}

function isObject(value: unknown): value is Reply {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function parseBody(text: string): unknown {
  try {
    return parseJson(text, Infinity);
  } catch {
    return undefined;
  }
}

/** Xandr sends `Retry-After` twice, with different values: the longer one is safe. */
function retryAfterMs(values: string[]): number | undefined {
  const waits = values
    .flatMap((value) => (/^[\d\s.,]+$/.test(value) ? value.split(',') : [value]))
    .map((value) => (Number.isNaN(Number(value)) ? Date.parse(value) - Date.now() : Number(value) * 1000))
    .filter(Number.isFinite);
  return waits.length > 0 ? Math.max(0, ...waits) : undefined;
}

function reasonIn(fields: Reply): string {
  const parts = [fields.error, fields.error_description, fields.message, fields.errors].flat();
  const texts = parts.map((part) => textOf(isObject(part) ? part.message : part));
  return [...new Set(texts.filter(Boolean))].join('; ');
}

function withoutSecrets(text: string, { token, secret }: CallDescription): string {
  const forms = [token, secret, secret && JSON.stringify(secret).slice(1, -1)];
  return forms.reduce<string>((clean, form) => (form ? clean.replaceAll(form, '[secret]') : clean), text);
}

function isThrottled(reply: HttpReply, { errorCode }: XandrErrorDetails, reason: string): boolean {
  return (
    reply.status === 429 ||
    (reply.status === 503 && 'x-ratelimit-code' in reply.headers) ||
    errorCode === 'RATE_EXCEEDED' ||
    /concurrent (api )?(request|call)/i.test(reason)
  );
}

/** Undefined when the reply does not settle whether Xandr acted. */
function kindOf(reply: HttpReply, details: XandrErrorDetails, reason: string): XandrErrorKind | undefined {
  const { errorId, errorCode } = details;
  if (errorCode === 'RATE_LIMIT_EXCEEDED') return 'quota';
  if (isThrottled(reply, details, reason)) return 'throttled';
  // A session that is not accepted is no fault of the work, which must wait and not be rejected.
  if (errorId?.startsWith('NOAUTH')) return 'unavailable';
  if (errorId === 'SYSTEM' || reply.status === 408 || (reply.status >= 500 && !errorId)) return undefined;
  if (reply.status === 404 || errorId === 'NOTFOUND') return 'not_found';
  if (errorId === 'SYNTAX' && /not found/i.test(reason)) return 'not_found';
  return errorId || errorCode || reason || reply.status >= 400 ? 'refused' : undefined;
}

function isSuccess(method: Method, reply: HttpReply, body: unknown, fields: Reply): boolean {
  if (reply.status >= 300 || fields.error_id || fields.error || fields.error_code) return false;
  if (fields.status !== undefined) return fields.status === 'OK';
  // The splits service has no envelope, and what it says to a DELETE is not documented.
  return Array.isArray(body) || (method === 'DELETE' && (body !== undefined || reply.text === ''));
}

/** What a reply means: the inside of its envelope (or its bare array), or the error that it stands for. */
export function readReply(call: CallDescription, reply: HttpReply | NoReply): Reply | unknown[] | XandrError {
  const name = `${call.method} ${call.target}`;
  const unsettled = call.method === 'GET' ? 'unavailable' : 'uncertain';
  if ('problem' in reply)
    return reply.connected
      ? new XandrError(unsettled, `${name}: no reply from Xandr (${reply.problem})`)
      : new XandrError('unavailable', `${name}: cannot reach Xandr (${reply.problem})`);

  const body = parseBody(reply.text);
  const fields = isObject(body) ? (isObject(body.response) ? body.response : body) : {};
  if (isSuccess(call.method, reply, body, fields)) return Array.isArray(body) ? (body as unknown[]) : fields;

  const details = {
    httpStatus: reply.status,
    errorId: textOf(fields.error_id) ?? (reply.status === 401 ? 'NOAUTH' : undefined),
    errorCode: textOf(fields.error_code),
    retryAfterMs: retryAfterMs(reply.headers['retry-after'] ?? []),
  };
  const reason = withoutSecrets(reasonIn(fields), call);
  const labels = [`HTTP ${reply.status}`, details.errorId, details.errorCode].filter(Boolean).join(' ');
  const shown = (reason || "the reply is not in the API's form").slice(0, MAX_REASON_LENGTH);
  return new XandrError(
    kindOf(reply, details, reason) ?? unsettled,
    `${name}: ${labels}: ${shown}`.toWellFormed().replace(/\p{Cc}/gu, ' '),
    details,
  );
}
