import 'reflect-metadata';
import { Inject, Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';

@Injectable()
class Clock {
  now = 42;
}

@Injectable()
class Report {
  constructor(@Inject(Clock) readonly clock: Clock) {}
}

@Module({ providers: [Clock, Report] })
class App {}

const app = await NestFactory.createApplicationContext(App, { logger: false });
console.log(app.get(Report).clock.now);
