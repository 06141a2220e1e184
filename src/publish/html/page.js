// Starts the page.

for (const section of document.querySelectorAll(".proof")) new Viewer(section);

const theme = document.getElementById("theme");
theme.hidden = false;
theme.addEventListener("click", () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
});
