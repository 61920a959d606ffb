import { browser } from 'wxt/browser';

/** Each browser tells of a change in its own way. */
interface ThemedPanels {
  themeName: string;
  setThemeChangeHandler?(handler: (name: string) => void): void;
  onThemeChanged?: { addListener(listener: (name: string) => void): void };
}

/** DevTools has a theme of its own. In a tab there is none, and the system's applies. */
export function followDevToolsTheme(): void {
  const panels: ThemedPanels | undefined = browser.devtools?.panels;
  if (!panels) return;
  const apply = (name: string) => {
    document.documentElement.dataset.theme = name === 'dark' ? 'dark' : 'light';
  };
  apply(panels.themeName);
  panels.setThemeChangeHandler?.(apply);
  panels.onThemeChanged?.addListener(apply);
}
