// Light or dark: as the system has it, until the user chooses the other.
import { attempt } from "../project/store.ts";
import { byId } from "./elements.ts";

const KEY = "ddsac.theme";

export function setUpTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  // The colours are the report's, which knows only the system's setting. Its frame takes ours for that.
  const rules = attempt(() => [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules])) ?? [];
  const darkRules = rules.filter((rule) => rule instanceof CSSMediaRule).filter(({ conditionText }) => /scheme: ?dark/.test(conditionText));
  let chosen = attempt(() => localStorage.getItem(KEY));
  const isDark = (): boolean => (chosen ? chosen === "dark" : system.matches);
  const apply = (): void => {
    for (const { media } of darkRules) media.mediaText = isDark() ? "screen" : "not all";
    document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
    byId("theme").ariaPressed = String(isDark());
  };
  byId("theme").onclick = (): void => {
    const theme = isDark() ? "light" : "dark";
    chosen = isDark() === system.matches ? theme : null;
    attempt(() => {
      if (chosen) localStorage.setItem(KEY, chosen);
      else localStorage.removeItem(KEY);
    });
    apply();
  };
  system.onchange = apply;
  apply();
}
