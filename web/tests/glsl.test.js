// The checks that the app's own GLSL translator is held to must hold in the browser's WebGL2 itself.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { until, visiting } from "./visit.js";

const CHECKS = readFileSync(new URL("../../tests/data/glsl/conformance.glsl", import.meta.url), "utf8");
const AS_SHADERTOY = `#version 300 es
precision highp float;
uniform float iTime;
uniform sampler2D iChannel1;
out vec4 result;
#line 1
${CHECKS}
void main() { mainImage(result, gl_FragCoord.xy); }`;

/**
 * Runs in the page. Gives a pixel, or the compiler's complaint.
 * @param {string} fragment
 */
function draw(fragment) {
  const gl = /** @type {WebGL2RenderingContext} */ (new OffscreenCanvas(4, 4).getContext("webgl2"));
  const program = gl.createProgram();
  const vertex =
    "#version 300 es\nvoid main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";
  for (const text of [vertex, fragment]) {
    const shader = /** @type {WebGLShader} */ (
      gl.createShader(text === vertex ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER)
    );
    gl.shaderSource(shader, text);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) return gl.getShaderInfoLog(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  const noise = Uint8Array.from({ length: 4 * 256 * 256 }, (_, index) => (index * index) % 251);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, 256, 256, 0, gl.RGBA, gl.UNSIGNED_BYTE, noise);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  const pixel = new Uint8Array(4);
  gl.readPixels(1, 2, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
  return [...pixel];
}

test(
  "the GLSL checks hold in the browser's own compiler, and in the app's",
  visiting({ device: { width: 480, height: 270 } }, async (visit) => {
    assert.deepEqual(await visit.page.evaluate(draw, AS_SHADERTOY), [0, 255, 0, 255]);
    await visit.open("?demo&view=bars&stage");
    await visit.drop({
      "checks.glsl": CHECKS.replace("colour = vec4(failed_line /", "colour.grba = vec4(failed_line /"),
    });
    await until("red, which stands for green", async () => (await visit.colours()).red > 0.9);
  }),
);
