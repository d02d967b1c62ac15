export const ADMIN = { email: "admin@example.com", password: "a long password" };
export const ADMIN_ENV = { FLEET_ADMIN_EMAIL: ADMIN.email, FLEET_ADMIN_PASSWORD: ADMIN.password };

export async function fillCredentials(page, { email, password } = ADMIN) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.getByLabel("Password").press("Enter");
}

export async function signIn(page, credentials) {
  await page.goto("/login");
  await fillCredentials(page, credentials);
  await page.getByRole("heading", { name: /^(Overview|Home)$/ }).waitFor();
}
