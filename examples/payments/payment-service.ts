export interface Payment {
  id: string;
  customer: string;
  cents: number;
  refundedCents: number;
}

/** Stands for code that you already have. It knows nothing of MCP, and keeps its payments in memory. */
export class PaymentService {
  readonly #payments = new Map<string, Payment>();

  charge(customer: string, cents: number): Payment {
    const payment = { id: `pay_${this.#payments.size + 1}`, customer, cents, refundedCents: 0 };
    this.#payments.set(payment.id, payment);
    return payment;
  }

  find(id: string): Payment {
    const payment = this.#payments.get(id);
    if (!payment) throw new Error(`There is no payment ${id}.`);
    return payment;
  }

  refund(id: string, cents: number): Payment {
    const payment = this.find(id);
    const left = payment.cents - payment.refundedCents;
    if (cents > left) throw new Error(`Only ${left} cents of ${id} are left to refund.`);
    payment.refundedCents += cents;
    return payment;
  }

  all(): Payment[] {
    return [...this.#payments.values()];
  }
}
