import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ProblemFilter } from './problem-filter';
import { limitRate } from './request-rate';

@Controller()
class Hello {
  @Get()
  hello() {
    return {};
  }
}

@Module({ controllers: [Hello] })
class Root {}

test('an address past its rate is told when to come back, and is served in the next second', async () => {
  const app = await NestFactory.create(Root, { logger: false });
  await app.useGlobalFilters(new ProblemFilter()).use(limitRate(2)).listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const now = Date.now();
  const clock = jest.spyOn(Date, 'now');
  const answers = [];
  for (const later of [0, 0, 0, 1000]) {
    clock.mockReturnValue(now + later);
    const response = await fetch(url);
    answers.push([response.status, response.headers.get('retry-after'), (await response.json()).detail]);
  }
  clock.mockRestore();
  await app.close();
  const served = [200, null, undefined];
  expect(answers).toEqual([served, served, [429, '1', 'One address may send 2 requests a second.'], served]);
}, 30_000);
