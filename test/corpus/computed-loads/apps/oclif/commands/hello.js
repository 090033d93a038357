import { Args, Command } from '@oclif/core';

export default class Hello extends Command {
  static args = { name: Args.string({ required: true }) };
  async run() {
    const { args } = await this.parse(Hello);
    this.log(`Hello, ${args.name}, from ${this.config.name} ${this.config.version}`);
  }
}
