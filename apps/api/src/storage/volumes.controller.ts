import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
  Query,
} from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { Volumes } from '#libs/database';
import { addVolume, changeVolume, VOLUME_IN_USE, volumeStates } from '#libs/maintenance';
import { Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { SeesStorage } from './sees-storage';
import { NewVolume, presentVolume, VolumeChanges, VolumeItem, VolumeList } from './storage.dto';

@ApiTags('Storage')
@ApiProblems()
@Controller('api/v1/storage/volumes')
export class VolumesController {
  constructor(private readonly volumes: Volumes) {}

  @Get()
  @SeesStorage()
  @ApiOperation({ summary: "The archive's directories" })
  @ApiOkResponse({ type: VolumeList })
  async list(@Query() paging: ShortListPaging): Promise<VolumeList> {
    return presentShortList(await volumeStates(this.volumes), paging, presentVolume);
  }

  @Post()
  @Requires('storage.manage')
  @AuditedChange('volumes.create')
  @ApiOperation({ summary: 'Add a directory. Each new day goes to the one with most room' })
  @ApiCreatedResponse({ type: VolumeItem })
  async add(@Body() { path, limitBytes }: NewVolume): Promise<VolumeItem> {
    return presentVolume(await addVolume(this.volumes, path, limitBytes));
  }

  @Patch(':id')
  @Requires('storage.manage')
  @AuditedChange('volumes.update')
  @ApiOperation({ summary: 'Limit a volume, close it to new days, or say where it is mounted now' })
  @ApiOkResponse({ type: VolumeItem })
  async change(@Param() { id }: NumberId, @Body() change: VolumeChanges): Promise<VolumeItem> {
    return presentVolume(found(await changeVolume(this.volumes, id, change), 'volume'));
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('storage.manage')
  @AuditedChange('volumes.delete')
  @ApiOperation({ summary: 'Forget an empty volume' })
  @ApiNoContentResponse()
  async remove(@Param() { id }: NumberId): Promise<void> {
    found(
      (await this.volumes.list()).find((volume) => volume.id === id),
      'volume',
    );
    if (!(await this.volumes.remove(id))) throw new ConflictException(VOLUME_IN_USE);
  }
}
