/** Why the program will not be started. */
export class Refusal {
  constructor(
    readonly status: number,
    readonly message: string,
  ) {}
}
