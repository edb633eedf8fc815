export const THEMES = ["system", "light", "dark"] as const;
const STORED_AS = "purser-theme";

export function savedTheme(): string {
  return localStorage.getItem(STORED_AS) ?? "system";
}

export function applyTheme(theme: string): void {
  localStorage.setItem(STORED_AS, theme);
  document.documentElement.dataset.theme = theme;
  dispatchEvent(new Event("themechange"));
}
