import 'reflect-metadata';
import { container, inject, injectable, singleton } from 'tsyringe';

@singleton()
class Counter {
  count = 0;
}

@injectable()
class Greeter {
  constructor(
    @inject(Counter) private counter: Counter,
    @inject('greeting') private greeting: string,
  ) {}
  greet(name: string) {
    return `${++this.counter.count}. ${this.greeting}, ${name}`;
  }
}

container.register('greeting', { useValue: 'Good day' });
for (const name of process.argv.slice(2)) console.log(container.resolve(Greeter).greet(name));
