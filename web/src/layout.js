// The canvas's size, the notch and the soft keyboard.

import { post } from "./app.js";
import { element } from "./dom.js";
import { largestSidePx } from "./support.js";

/** How many CSS pixels one of the canvas's own covers. Above 1 only on a screen that is too large for the GPU. */
export let stretch = 1;

export function watchLayout() {
  const reducesMotion = matchMedia("(prefers-reduced-motion: reduce)");
  const update = () => {
    const whole = element("#safe-area", HTMLElement);
    fitCanvas(whole.offsetWidth, whole.offsetHeight);
    const { paddingTop, paddingRight, paddingBottom, paddingLeft } = getComputedStyle(whole);
    const insets = [paddingTop, paddingRight, paddingBottom, paddingLeft];
    // The keyboard covers the page without resizing it.
    const uncovered = visualViewport ? visualViewport.height * visualViewport.scale : whole.offsetHeight;
    post({
      type: "layout",
      insets_pt: insets.map((inset) => (parseFloat(inset) || 0) / stretch),
      keyboard_pt: Math.max(Math.round(whole.offsetHeight - uncovered), 0) / stretch,
      reduce_motion: reducesMotion.matches,
    });
  };
  addEventListener("resize", update);
  visualViewport?.addEventListener("resize", update);
  reducesMotion.addEventListener("change", update);
  // An iPhone gives its new insets a moment after it has turned.
  new ResizeObserver(update).observe(element("#safe-area", HTMLElement));
  update();
}

/**
 * @param {number} width
 * @param {number} height
 */
function fitCanvas(width, height) {
  stretch = Math.max((Math.max(width, height) * devicePixelRatio + 2) / largestSidePx(), 1);
  const { style } = element("#app", HTMLElement);
  style.width = style.height = stretch > 1 ? `${100 / stretch}%` : "";
  style.transform = stretch > 1 ? `scale(${stretch})` : "";
}
