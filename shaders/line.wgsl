// For views drawn as anti-aliased lines: each segment is a small rectangle around a capsule.

const SEGMENTS = 1023.0;

struct Stroke {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) ends: vec4f,
    // Which of the view's lines this belongs to.
    @location(1) @interpolate(flat) line: f32,
}

// A vertex holds its segment's number, which end of it, and which side and line.
fn stroke_line(vertex: vec3f) -> f32 {
    return floor(vertex.z / 2.0);
}

fn stroke_between(vertex: vec3f, start: vec2f, end: vec2f, reach: f32) -> Stroke {
    let along = normalize(end - start + vec2f(1e-4, 0.0));
    let across = vec2f(-along.y, along.x) * (2.0 * (vertex.z % 2.0) - 1.0);
    let pixel = mix(start - along * reach, end + along * reach, vertex.y) + across * reach;
    return Stroke(pixel_to_clip(pixel), vec4f(start, end), stroke_line(vertex));
}

// For a segment that is not drawn.
fn no_stroke() -> Stroke {
    return Stroke(vec4f(2.0, 2.0, 0.0, 1.0), vec4f(0.0), 0.0);
}

// Catmull-Rom, from b to c.
fn spline(a: vec4f, b: vec4f, c: vec4f, d: vec4f, t: f32) -> vec4f {
    let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
    return b + 0.5 * t * (c - a + t * bend);
}

fn stroke_distance(stroke: Stroke) -> f32 {
    let offset = stroke.position.xy - stroke.ends.xy;
    let span = stroke.ends.zw - stroke.ends.xy;
    return length(offset - span * saturate(dot(offset, span) / max(dot(span, span), 1e-6)));
}

// A line of the given half width, with a glow that ends at `reach`.
fn stroke_light(stroke: Stroke, half_width: f32, reach: f32) -> f32 {
    let distance = stroke_distance(stroke);
    let halo = saturate(1.0 - distance / reach);
    return max(saturate(half_width + 0.5 - distance), 0.42 * drawing.glow * halo * halo * halo);
}
