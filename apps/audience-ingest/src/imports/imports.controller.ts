import { Controller } from '@nestjs/common';
import type { ImportRecord, ImportReply } from '#contracts';
import { Database } from '#database';
import { Endpoint, Input, type EndpointInput } from '#service';
import { AudienceReports } from '../audiences/audience-reports.js';
import { listImports } from './import-log.js';
import { importQuery, type ImportQuery } from './import-request.js';
import { Importer } from './importer.js';

@Controller()
export class ImportsController {
  constructor(
    private readonly importer: Importer,
    private readonly audiences: AudienceReports,
    private readonly database: Database,
  ) {}

  @Endpoint({
    method: 'POST',
    path: '/v1/audiences/:key/imports',
    scope: 'events',
    summary: "Add or remove a file's users, or make the audience equal to the file",
    query: importQuery,
    streamedBody: { 'application/octet-stream': null },
  })
  import(@Input() input: EndpointInput<undefined, ImportQuery>): Promise<ImportReply> {
    return this.importer.receive(input);
  }

  @Endpoint({
    method: 'GET',
    path: '/v1/audiences/:key/imports',
    scope: 'read',
    summary: "List an audience's imports",
  })
  async list(@Input() { params }: EndpointInput): Promise<{ imports: ImportRecord[] }> {
    return { imports: await listImports(this.database, await this.audiences.get(params.key!)) };
  }
}
