import { promisify } from 'node:util';
import { applyDecorators, type CanActivate, type ExecutionContext, UseGuards } from '@nestjs/common';
import { ApiConsumes } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import multer from 'multer';
import { z } from 'zod';
import { codeOf, InvalidInput, messageOf, readText } from '#libs/domain';
import { LARGEST_FILE, MEGABYTE } from '#libs/spreadsheets';
import { Refusal } from './refusal';
import { LARGEST_BODY } from './body-limits';
import { readBy } from './validation';

/** Each is held in memory until it is answered. */
const MOST_AT_ONCE = 4;

const receive = promisify(
  multer({
    defParamCharset: 'utf8',
    limits: { fileSize: LARGEST_FILE, files: 1, fields: 20, fieldSize: LARGEST_BODY },
  }).single('file'),
);

/** A guard runs after the access check and before an audited change begins, so a slow upload holds no transaction. */
class ReceiveFile implements CanActivate {
  private static underWay = 0;

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<Request>();
    const response = context.switchToHttp().getResponse<Response>();
    if (response.closed) return false;
    if (ReceiveFile.underWay >= MOST_AT_ONCE)
      throw new Refusal(429, `${MOST_AT_ONCE} files are being read already.`, { retryAfterSeconds: 5 });
    ReceiveFile.underWay++;
    response.once('close', () => ReceiveFile.underWay--);

    await receive(request, response).catch((error: unknown) => {
      if (codeOf(error) === 'LIMIT_FILE_SIZE')
        throw new Refusal(413, `file is larger than ${LARGEST_FILE / MEGABYTE} MB.`, { field: 'file' });
      throw new InvalidInput('file', `must be the one file of a well-formed form (${messageOf(error)})`);
    });
    if (!request.file) throw new InvalidInput('file', 'is required, as a file in multipart/form-data');
    // An option in the URL, such as dryRun, must not be passed over.
    request.body = { ...request.query, ...(request.body as object) };
    return true;
  }
}

/** Takes one file, in the form's field `file`, for `@UploadedFile()`. The other fields are the `@Body()`. */
export const Upload = (): MethodDecorator =>
  applyDecorators(UseGuards(ReceiveFile), ApiConsumes('multipart/form-data'));

const hint = readBy((field, text) => readText(field, text, 100) || undefined).optional();

/** For the DTO of a form with a spreadsheet. `sheet` and `encoding` are the hints that `openTable` takes. */
export const spreadsheetFields = {
  file: z
    .string()
    .optional()
    .meta({ format: 'binary', description: `Required. CSV or .xlsx, up to ${LARGEST_FILE / MEGABYTE} MB.` }),
  sheet: hint.describe('Which sheet to read, if several fit.'),
  encoding: hint.describe('Of a CSV file that is not Unicode. By default windows-1252.'),
};

/** A form's fields are text. */
export const formFlag = z
  .enum(['true', 'false'])
  .default('false')
  .transform((text) => text === 'true');
