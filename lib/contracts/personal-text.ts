export const PERSONAL_NAME = /^[A-Za-z]\w{0,63}$/;
export const PERSONAL_PLACEHOLDER = /\$\{personal:([^{}]*)\}/g;

/** Such a text holds no secret, and an admin needs to see it. */
export function isOnlyPersonal(value: string): boolean {
  return /^((Bearer|Basic|Token) )?\$\{personal:\w+\}$/i.test(value);
}
