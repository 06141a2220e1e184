// Starts the page.

// A table may have many thousands of cells, so a long page is set as it comes into sight.
const formulas = document.querySelectorAll(".formula");
const onSight = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    onSight.unobserve(target);
    typesetInPlace(target);
  }
}, { rootMargin: "100%" });
for (const formula of formulas) {
  if (formulas.length > 500 && formula.matches("td")) onSight.observe(formula);
  else typesetInPlace(formula);
}

for (const section of document.querySelectorAll(".proof")) new Viewer(section);

const theme = document.getElementById("theme");
theme.hidden = false;
theme.addEventListener("click", () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
});
