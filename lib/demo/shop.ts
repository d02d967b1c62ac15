export interface Product {
  sku: string;
  name: string;
  priceCents: number;
  stock: number;
}

export const ORDER_STATUSES = ["unpaid", "paid", "refunded"] as const;

export interface Order {
  id: number;
  items: Array<{ sku: string; quantity: number }>;
  totalCents: number;
  status: (typeof ORDER_STATUSES)[number];
}

/** A small shop that lives in memory. Its errors are meant to be read by whoever made the call. */
export class Shop {
  readonly products: Product[] = [
    { sku: "BEANS-250", name: "Coffee beans, 250 g", priceCents: 1150, stock: 42 },
    { sku: "FILTER-100", name: "Paper filters, pack of 100", priceCents: 480, stock: 120 },
    { sku: "GRINDER", name: "Hand grinder", priceCents: 5900, stock: 7 },
    { sku: "KETTLE", name: "Gooseneck kettle", priceCents: 7400, stock: 0 },
    { sku: "MUG", name: "Stoneware mug", priceCents: 1600, stock: 18 },
  ];
  readonly orders: Order[] = [];

  constructor() {
    this.charge(this.placeOrder([{ sku: "BEANS-250", quantity: 2 }]).id);
    this.charge(this.placeOrder([{ sku: "GRINDER", quantity: 1 }]).id);
    this.placeOrder([{ sku: "MUG", quantity: 4 }]);
  }

  product(sku: string): Product {
    const product = this.products.find((one) => one.sku === sku);
    if (!product) throw new Error(`There is no product ${sku}.`);
    return product;
  }

  order(id: number, expected?: Order["status"]): Order {
    const order = this.orders.find((one) => one.id === id);
    if (!order) throw new Error(`There is no order ${id}. The first is 1001.`);
    if (expected && order.status !== expected) throw new Error(`Order ${id} is ${order.status}, not ${expected}.`);
    return order;
  }

  placeOrder(items: Order["items"]): Order {
    for (const { sku } of items) {
      const wanted = items.filter((item) => item.sku === sku).reduce((sum, { quantity }) => sum + quantity, 0);
      if (wanted > this.product(sku).stock) throw new Error(`Only ${this.product(sku).stock} of ${sku} are in stock.`);
    }
    for (const { sku, quantity } of items) this.product(sku).stock -= quantity;
    const totalCents = items.reduce((sum, { sku, quantity }) => sum + quantity * this.product(sku).priceCents, 0);
    const order: Order = { id: 1001 + this.orders.length, items, totalCents, status: "unpaid" };
    this.orders.push(order);
    return order;
  }

  charge(id: number): Order {
    return Object.assign(this.order(id, "unpaid"), { status: "paid" });
  }

  refund(id: number, restock: boolean): Order {
    const order = this.order(id, "paid");
    if (restock) for (const { sku, quantity } of order.items) this.product(sku).stock += quantity;
    return Object.assign(order, { status: "refunded" });
  }
}
