import { LIMITS } from "@/lib/contracts/limits";

/** Gives each name a loopback address of its own, so that a connection tells which host it is meant for. */
export class AddressBook {
  readonly #names: string[] = [];
  readonly #numbers = new Map<string, number>();
  #next = 0;

  /** When it is full, the oldest name gives its address up. */
  addressOf(name: string): string {
    let number = this.#numbers.get(name);
    if (number === undefined) {
      number = this.#next++ % LIMITS.sandboxNames;
      this.#numbers.delete(this.#names[number] ?? "");
      this.#numbers.set((this.#names[number] = name), number);
    }
    return `127.77.${Math.floor(number / 250)}.${(number % 250) + 1}`;
  }

  /** Any other address stands for itself. */
  hostAt(address: string): string {
    const [, high, low] = /^127\.77\.(\d+)\.(\d+)$/.exec(address) ?? [];
    return this.#names[Number(high) * 250 + Number(low) - 1] ?? address;
  }
}
