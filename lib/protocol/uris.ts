/** Whether a URI is a subscribed one, or a part of it: an update may name either. */
export function isWithin(uri: string, subscribed: string): boolean {
  return uri.startsWith(subscribed) && (subscribed.endsWith("/") || "/#?".includes(uri.charAt(subscribed.length)));
}
